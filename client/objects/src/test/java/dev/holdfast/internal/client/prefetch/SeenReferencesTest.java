package dev.holdfast.internal.client.prefetch;

import static org.assertj.core.api.Assertions.assertThat;

import java.util.ArrayList;
import java.util.List;
import java.util.Random;
import org.junit.jupiter.api.Test;

class SeenReferencesTest {
  @Test
  void givesWhatFollowsAnObjectAndThenWhatPrecedesIt() {
    Random random = new Random(1);
    SeenReferences seenReferences = new SeenReferences(1_000_000, id -> true);
    List<Long> model = new ArrayList<>();
    for (long id = 0; id < 20_000; id++) {
      seenReferences.add(id);
      model.add(id);
      if (random.nextInt(5) == 0) {
        int index = random.nextInt(model.size());
        int count = Math.min(1 + random.nextInt(4), model.size());
        List<Long> taken = new ArrayList<>();
        seenReferences.moveTo(model.get(index));
        seenReferences.take(it -> taken.add(it) && taken.size() < count);
        for (long each : taken) {
          assertThat(each).isEqualTo(model.remove(Math.min(index, model.size() - 1)));
        }
        assertThat(taken).hasSize(count);
      }
    }
  }
}
