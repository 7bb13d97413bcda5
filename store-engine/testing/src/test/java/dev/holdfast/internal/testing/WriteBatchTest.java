package dev.holdfast.internal.testing;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.spi.RecordChanges;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Random;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

class WriteBatchTest {
  @Test
  void theLastChangeToEachIdCountsAndTheyComeOutInOrder() {
    for (int seed = 0; seed < 300; seed++) {
      Random random = new Random(seed);
      WriteBatch batch = new WriteBatch();
      Map<Long, String> model = new TreeMap<>();
      for (int step = 0; step < 80; step++) {
        long id = random.nextBoolean() ? step : random.nextInt(100);
        if (random.nextInt(4) == 0) {
          batch.deleteRecord(id);
          model.put(id, "deleted");
        } else {
          batch.putRecord(id, new byte[] {0, (byte) step, 0}, 1, 1);
          model.put(id, "[" + step + "]");
        }
        if (step % 37 == 5) {
          assertThat(contentOf(batch)).as("seed %d", seed).containsExactlyEntriesOf(model);
        }
      }
    }
  }

  private static Map<Long, String> contentOf(WriteBatch batch) {
    RecordChanges changes = batch.records();
    Map<Long, String> content = new LinkedHashMap<>();
    for (int i = 0; i < changes.size(); i++) {
      String change = changes.isDeletion(i) ? "deleted" : Arrays.toString(changes.record(i));
      assertThat(content.put(changes.id(i), change)).isNull();
    }
    return content;
  }
}
