package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import org.junit.jupiter.api.Test;

/** The stubs of relays, and of other clients that report that they are current. */
class CurrentClientStubsTest extends TwoServices {
  @Test
  void aLateFetchOfAnOlderVersionEndsWithTheNextReport() {
    String client = register(shop);
    Runnable late = lateFetch(shop, client);
    set(shelf, "a", Value.NULL);
    fetch(shop, client, shelf);
    late.run();
    assertThat(parts()).containsExactly(bolt);

    reportCurrent(client, newStamp(client));

    assertThat(parts()).isEmpty();
  }

  @Test
  void aReferenceThatTheClientItselfCutEnds() {
    String client = register(shop);
    fetch(shop, client, shelf);
    CommitResult cut =
        shop.engine().commit(Laptop.setting(shelf, "a", Value.NULL).replica(client).build());

    reportCurrent(client, cut.stamp().orElseThrow());

    assertThat(parts()).isEmpty();
  }

  @Test
  void aCutAfterTheStampReleasesNothing() {
    String client = register(shop);
    long stamp = fetch(shop, client, shelf);
    set(shelf, "a", Value.NULL);
    // The answer to this fetch is lost, so the client still has the first version.
    fetch(shop, client, shelf);

    reportCurrent(client, stamp);

    assertThat(parts()).containsExactly(bolt);
  }

  @Test
  void anObjectThatIsFetchedBeforeEveryReportStillLosesItsOldReference() {
    String client = register(shop);
    fetch(shop, client, shelf);
    set(shelf, "a", Value.NULL);
    long stamp = newStamp(client);
    fetch(shop, client, shelf);
    set(shelf, "visits", Value.of(1));

    reportCurrent(client, stamp);

    assertThat(parts()).isEmpty();
  }

  @Test
  void aReferenceThatCameBackStaysForTheVersionThatHasItAgain() {
    long other = addShelf("other");
    set(other, "a", bolt);
    String client = register(shop);
    fetch(shop, client, shelf);
    set(shelf, "a", Value.NULL);
    fetch(shop, client, shelf);
    set(shelf, "a", bolt);
    long stamp = fetch(shop, client, shelf);
    set(shelf, "a", Value.NULL);
    set(other, "a", Value.NULL);

    reportCurrent(client, stamp);

    assertThat(parts()).containsExactly(bolt);
  }

  @Test
  void oneReportOfARelayEndsWhatItsMirrorNoLongerHas() {
    SimulatedMember relay = network.addRelay("R", shop);
    set(shelf, "a", Value.NULL);
    assertThat(parts()).containsExactly(bolt);

    relayOf(relay).report();

    assertThat(parts()).isEmpty();
  }

  @Test
  void aLateFetchOfARelayEndsWithItsNextReport() {
    set(shelf, "a", Value.NULL);
    SimulatedMember relay = network.addRelay("R", shop);
    set(shelf, "a", bolt);
    Runnable late = lateFetch(shop, onlyClientOf(shop));
    set(shelf, "a", Value.NULL);
    relayOf(relay).report();
    late.run();

    relayOf(relay).report();

    assertThat(parts()).isEmpty();
  }

  @Test
  void aReferenceThatARelayedTransactionWroteAndOverwroteEnds() {
    SimulatedMember relay = network.addRelay("R", shop);
    ObjectService service = network.client(relay);
    String transaction = service.begin(Duration.ofMinutes(1)).id();
    service.stage(transaction, Laptop.setting(shelf, "b", newPart()).build());
    service.commit(transaction, Laptop.setting(shelf, "b", Value.of(1)).build(), null);

    relayOf(relay).report();

    assertThat(parts()).containsExactly(bolt);
  }

  @Test
  void aRelayThatRegistersAgainHoldsWhatItsMirrorRefersTo() {
    SimulatedMember relay = network.addRelay("R", shop);
    shop.engine().deregister(onlyClientOf(shop));
    relayOf(relay).report();
    set(shelf, "a", Value.NULL);
    assertThat(parts()).containsExactly(bolt);

    relayOf(relay).report();

    assertThat(parts()).isEmpty();
  }

  private long newStamp(String client) {
    return shop.engine().report(client, HoldingsReport.of(0, List.of())).stamp();
  }

  private void reportCurrent(String client, long stamp) {
    shop.engine().report(client, new HoldingsReport(stamp, List.of(shelf), List.of(), null, true));
  }
}
