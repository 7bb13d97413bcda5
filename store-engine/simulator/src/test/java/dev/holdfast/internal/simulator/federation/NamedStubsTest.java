package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.StubCounts;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import org.junit.jupiter.api.Test;

/** Reports that name their client's stubs. */
class NamedStubsTest extends TwoServices {
  private final String client = register(shop);

  @Test
  void aListReleasesOnlyWhatWasSentUpToItsStamp() {
    long stamp = fetch(shop, client, shelf);
    Value.PeerRef nut = newPart();
    set(shelf, "a", nut);
    fetch(shop, client, shelf);
    set(shelf, "a", Value.NULL);

    HoldingsReceipt receipt = report(shop, client, stamp, List.of(shelf));

    assertThat(receipt.stubs()).isEqualTo(new StubCounts(1, 1));
    assertThat(parts()).containsExactly(nut);
  }

  @Test
  void aStubKeepsItsOwnStampAcrossARestart() {
    long stamp = fetch(shop, client, shelf);
    set(shelf, "a", Value.NULL);
    fetch(shop, client, shelf);
    shop.crash();
    shop.start();

    report(shop, client, stamp, List.of(shelf));

    assertThat(parts()).isEmpty();
  }

  @Test
  void anOvertakenListNeitherReleasesNorHoldsAgain() {
    long early = report(shop, client, 0, List.of()).stamp();
    long stamp = fetch(shop, client, shelf);
    set(shelf, "a", Value.NULL);
    report(shop, client, stamp, List.of(shelf), bolt);
    assertThat(report(shop, client, early, List.of()).stubs()).isEqualTo(new StubCounts(1, 0));

    report(shop, client, stamp, List.of(shelf));
    report(shop, client, stamp, List.of(shelf), bolt);

    assertThat(parts()).isEmpty();
  }

  @Test
  void namingAnObjectOfAPeerThatTheServiceDoesNotReferToHoldsNothing() {
    long stamp = fetch(shop, client, shelf);

    HoldingsReceipt receipt =
        report(
            shop,
            client,
            stamp,
            List.of(shelf),
            bolt,
            newPart(),
            new Value.PeerRef("B", Long.MAX_VALUE),
            new Value.PeerRef("nobody", 1));

    assertThat(receipt.stubs()).isEqualTo(new StubCounts(1, 0));
    assertThat(parts()).containsExactly(bolt);
  }

  @Test
  void aStubThatManyReleasedObjectsHadIsStoredOnce() {
    long stamp = 0;
    for (int i = 0; i < 5; i++) {
      long other = addShelf("other");
      set(other, "a", bolt);
      stamp = fetch(shop, client, other);
    }

    report(shop, client, stamp, List.of(), bolt);

    assertThat(shop.engine().parts().stubs().sent().sentAfter(client, 0).size()).isEqualTo(1);
  }

  @Test
  void aChildHoldsTheStubOfAnObjectThatItsRelayHadToCopyForIt() {
    fetch(shop, client, shelf);
    mutator.set(shop, 0, "shelf", null);
    SimulatedMember relay = network.addRelay("R", shop);
    String child = register(relay);
    report(relay, child, report(relay, child, 0, List.of()).stamp(), List.of(shelf), bolt);
    shop.engine().deregister(client);
    set(shelf, "a", Value.NULL);

    relayOf(relay).report();

    assertThat(parts()).containsExactly(bolt);
  }

  @Test
  void aChildOfARelayThatHasLeftReleasesItsStubsAtTheOwner() {
    SimulatedMember relay = network.addRelay("R", shop);
    String child = register(relay);
    long stamp = fetch(relay, child, shelf);
    stamp = report(relay, child, stamp, List.of(), bolt).stamp();
    set(shelf, "a", Value.NULL);
    relay.leave();
    assertThat(parts()).containsExactly(bolt);

    report(shop, child, stamp, List.of());

    assertThat(parts()).isEmpty();
  }

  private HoldingsReceipt report(
      SimulatedMember site, String id, long stamp, List<Long> ids, Value.PeerRef... stubs) {
    Map<String, Collection<Long>> named = new TreeMap<>();
    for (Value.PeerRef stub : stubs) {
      named.computeIfAbsent(stub.peer(), peer -> new ArrayList<>()).add(stub.id());
    }
    return network.client(site).report(id, HoldingsReport.of(stamp, ids).withStubs(named));
  }
}
