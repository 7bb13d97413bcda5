package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.store.Value;
import java.time.Duration;
import org.junit.jupiter.api.Test;

class UndoneStubsTest extends TwoServices {
  @Test
  void aReferenceIntoAPeerComesBackAndKeepsItsObject() {
    shop.engine().history().keep(Duration.ofDays(1));
    Value.PeerRef nut = newPart();
    set(shelf, "a", nut);
    long replaced = shop.engine().info().seq();
    shop.crash();
    shop.start();
    assertThat(parts()).containsExactly(bolt, nut);

    shop.engine().history().undo(replaced, Provenance.NONE, null);
    shop.engine().history().keep(Duration.ZERO);

    assertThat(shop.engine().fetch(FetchRequest.of(shelf)).objects().get(0).fields())
        .containsEntry("a", bolt);
    assertThat(parts()).containsExactly(bolt);
  }
}
