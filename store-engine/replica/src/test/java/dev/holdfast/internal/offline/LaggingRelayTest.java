package dev.holdfast.internal.offline;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.ServiceInfo;
import org.junit.jupiter.api.Test;

/** A replica that has the URLs of a relay and its owner may meet the relay after the owner. */
class LaggingRelayTest {
  @Test
  void waitsForTheRelayAndDoesNotTakeItForAServiceThatWasMadeAnew() {
    Depot depot = new Depot("A");
    ServiceInfo old = depot.server.info();
    depot.commit(Depot.adding(depot.set, "B"));
    Depot.Laptop laptop = depot.laptopAwayWith(depot.set);
    laptop.commit(Depot.adding(depot.set, "C"));
    laptop.crash();

    depot.toldInfo = old.ofRelay(null);
    assertThatThrownBy(laptop::sync).hasMessageContaining("the relay has copied up to");
    depot.toldInfo = null;
    laptop.sync();

    assertThat(laptop.reasons()).isEmpty();
    assertThat(Depot.serials(depot.server, depot.set)).containsExactly("A", "B", "C");
  }
}
