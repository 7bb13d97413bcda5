package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.tuple;

import dev.holdfast.internal.federation.FederationReport;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.error.ErrorCode;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;

class FederationCollectionTest extends ThreePeers {
  @Test
  void freesALongChainAndACycleWithATailInAFewPasses() {
    chain(
        IntStream.range(0, 60)
            .mapToObj(i -> i % 2 == 0 ? stock : shop)
            .toArray(SimulatedMember[]::new));
    link(ring(stock, depot).get(0), "tail", mutator.create(shop));
    mutator.set(shop, 0, "live", ring(stock, depot).get(0));

    FederationReport report = collect();

    assertThat(garbage()).isEmpty();
    assertThat(report.services())
        .extracting(FederationReport.Share::name, FederationReport.Share::reclaimed)
        .containsExactly(tuple("A", 31L), tuple("B", 31L), tuple("C", 1L));
    assertThat(report.outcome()).isEqualTo(FederationReport.Outcome.COMPLETED);
    assertThat(report.warnings()).isEmpty();
    assertThat(fullPasses(shop)).isBetween(2L, 3L);
  }

  @Test
  void aServiceWithoutGarbageMakesOnePass() {
    mutator.set(shop, 0, "live", ring(stock, depot).get(0));

    assertThat(collect().reclaimed()).isZero();
    assertThat(network.sites()).allMatch(site -> fullPasses(site) == 1);
  }

  @Test
  void namesAPeerThatIsDownAndKeepsWhatItHolds() {
    List<OwnedId> held = chain(depot, shop, stock);
    ring(shop, stock);
    depot.crash();

    FederationReport report = collect();

    assertThat(report.unreachable()).containsExactly("C");
    assertThat(report.warnings()).containsExactly("\"C\": C does not answer");
    assertThat(garbage()).containsExactlyInAnyOrderElementsOf(held);
  }

  @Test
  void aPausedPeerStaysPausedAndLosesNothingAndTheOthersCyclesGo() {
    List<OwnedId> kept = ring(shop, depot);
    ring(shop, stock);
    pause(depot);

    FederationReport report = collect();

    assertThat(report.unreachable()).containsExactly("C");
    assertThat(report.warnings()).containsExactly("\"C\": its collector is paused");
    assertThat(garbage()).containsExactlyInAnyOrderElementsOf(kept);
    assertThat(depot.engine().collector().status().settings().paused()).isTrue();
    assertThat(codeOf(() -> depot.member().collector().collect())).isEqualTo(ErrorCode.CONFLICT);
  }

  @Test
  void aServiceThatHasRemovedTheLeaderReclaimsNothingForIt() {
    List<OwnedId> kept = ring(stock, depot);
    depot.member().peering().remove("A");

    FederationReport report = collect();

    assertThat(report.unreachable()).containsExactly("C");
    assertThat(report.warnings()).singleElement().asString().contains("has removed this service");
    assertThat(garbage()).containsExactlyInAnyOrderElementsOf(kept);
    assertThat(fullPasses(depot)).isZero();
  }

  @Test
  void namesAServiceThatHoldsObjectsButThatNoPeerLeadsTo() {
    SimulatedMember stranger = network.addService("D");
    network.introduce(stranger, "B");
    List<OwnedId> kept = chain(stranger, stock);

    assertThat(collect().unreachable()).containsExactly("D");
    assertThat(garbage()).containsExactlyInAnyOrderElementsOf(kept);
  }

  @Test
  void endsThoughClientsKeepMakingGarbageAcrossServices() {
    List<OwnedId> old = ring(shop, stock, depot);
    before("COLLECT", () -> chain(depot, stock, shop));

    assertThat(collect().outcome()).isEqualTo(FederationReport.Outcome.COMPLETED);
    assertThat(garbage()).doesNotContainAnyElementsOf(old);
  }

  @Test
  void goesOnAfterAReferenceListThatArrivedLate() {
    chain(stock, shop);
    network.set(
        new Disturbances() {
          @Override
          public LossyLink.Fate before(SimulatedMember from, SimulatedMember to, String what) {
            if (from != stock || to != shop || !what.equals("LIST")) {
              return LossyLink.Fate.ARRIVES;
            }
            network.set(new Disturbances() {});
            return LossyLink.Fate.REQUEST_LOST;
          }
        });

    assertThat(collect().warnings()).isEmpty();
    assertThat(garbage()).isEmpty();
  }

  @Test
  void saysWhyAServiceBehindAPeerTookNoPart() {
    SimulatedMember far = network.addService("D");
    network.introduce(stock, "D");
    far.crash();

    assertThat(collect().warnings()).singleElement().asString().endsWith("D does not answer");
  }

  @Test
  void saysSoIfTheServicesNeverAgree() {
    List<OwnedId> ring = ring(shop, stock);
    lose("PREPARE");

    FederationReport report = collect();

    assertThat(report.outcome()).isEqualTo(FederationReport.Outcome.UNSETTLED);
    assertThat(report.warnings()).containsExactly("\"B\": the search for cycles did not reach it");
    assertThat(garbage()).containsExactlyInAnyOrderElementsOf(ring);
  }

  @Test
  void warnsOfATransactionThatHoldsGarbageBack() {
    mutator.set(stock, 0, "it", mutator.create(stock));
    String transaction = stock.engine().begin(Duration.ofMinutes(5)).id();
    mutator.set(stock, 0, "it", null);

    assertThat(collect().warnings())
        .singleElement()
        .asString()
        .startsWith("\"B\": an open transaction")
        .doesNotContain(transaction);
  }

  @Test
  void showsItsProgressAndCanBeCancelled() {
    mutator.create(shop);
    OwnedId last = mutator.create(depot);
    List<FederationReport> seen = new ArrayList<>();
    before(
        "COLLECT",
        () -> {
          seen.add(shop.member().collector().latest().orElseThrow());
          shop.member().cancelCollections();
        });

    assertThat(collect().outcome()).isEqualTo(FederationReport.Outcome.CANCELLED);
    assertThat(seen)
        .extracting(FederationReport::outcome, FederationReport::reclaimed)
        .containsExactly(tuple(FederationReport.Outcome.RUNNING, 1L));
    assertThat(garbage()).containsExactly(last);
  }

  @Test
  void aRelayLeadsNone() {
    assertThat(codeOf(network.addRelay("R", shop).member()::collector))
        .isEqualTo(ErrorCode.INVALID);
  }

  private FederationReport collect() {
    return shop.member().collector().collect();
  }

  private static long fullPasses(SimulatedMember site) {
    return site.engine().collector().status().collections().stream()
        .filter(it -> it.request().equals(CollectionRequest.FULL))
        .count();
  }
}
