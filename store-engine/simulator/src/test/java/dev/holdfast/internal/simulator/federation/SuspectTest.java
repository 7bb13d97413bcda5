package dev.holdfast.internal.simulator.federation;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.store.error.ErrorCode;
import java.util.List;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Searches for cycles that name a suspect, or that meet a paused collector. */
class SuspectTest extends ThreePeers {
  @ParameterizedTest
  @EnumSource
  void findsTheCycleThatASuspectInTheSameServiceHangsOff(CycleSearchResult.Method method) {
    List<OwnedId> tail = chain(shop, shop);
    link(ring(shop, stock).get(0), "tail", tail.get(0));

    assertThat(detect(method, tail.get(1)).reclaimed()).isEqualTo(4);
    assertThat(garbage()).isEmpty();
  }

  @ParameterizedTest
  @EnumSource
  void findsACycleInOtherServicesThatASuspectHangsOff(CycleSearchResult.Method method) {
    List<OwnedId> tail = chain(stock, shop);
    List<OwnedId> ring = ring(stock, depot);
    link(ring.get(1), "tail", tail.get(0));
    mutator.set(depot, 0, "root", ring.get(0));
    assertThat(detect(method, tail.get(1)).outcome())
        .isEqualTo(CycleSearchResult.Outcome.NOTHING_FOUND);

    mutator.set(depot, 0, "root", null);

    assertThat(detect(method, tail.get(1)).reclaimed()).isEqualTo(4);
  }

  @ParameterizedTest
  @EnumSource
  void reclaimsASuspectOfARandomGraphExactlyIfItIsGarbage(CycleSearchResult.Method method) {
    for (int graph = 0; graph < 60; graph++) {
      List<OwnedId> objects =
          Stream.generate(() -> mutator.create(network.random().pick(network.sites())))
              .limit(8)
              .toList();
      for (int i = 0; i < 11; i++) {
        link(network.random().pick(objects), "f" + i, network.random().pick(objects));
      }
      mutator.set(
          shop, 0, "root", network.random().oneIn(2) ? network.random().pick(objects) : null);
      network.sites().forEach(SimulatedMember::collect);
      OwnedId suspect = network.random().pick(objects);
      if (new GlobalGraph(network).objects().contains(suspect)) {
        boolean isGarbage = garbage().contains(suspect);
        detect(method, suspect);
        suspect.site().collect();
        assertThat(new GlobalGraph(network).objects().contains(suspect))
            .as("graph %d", graph)
            .isEqualTo(!isGarbage);
      }
      shop.member().collector().collect();
    }
  }

  @ParameterizedTest
  @EnumSource
  void refusesASuspectThatDoesNotExist(CycleSearchResult.Method method) {
    OwnedId collected = mutator.create(shop);
    shop.collect();

    for (long id : List.of(collected.id(), 99L, Long.MAX_VALUE)) {
      assertThat(codeOf(() -> detect(method, new OwnedId(shop, id))))
          .isEqualTo(ErrorCode.NOT_FOUND);
    }
  }

  @ParameterizedTest
  @EnumSource
  void aPausedServiceSaysThatItIsPaused(CycleSearchResult.Method method) {
    OwnedId suspect = ring(shop, stock).get(0);
    pause(shop);

    assertThatThrownBy(() -> detect(method, suspect))
        .hasMessageContaining("the collector is paused");
  }

  @ParameterizedTest
  @EnumSource
  void aPausedPeerIsNamedAsPausedAndKeepsOnlyItsOwnCycles(CycleSearchResult.Method method) {
    List<OwnedId> kept = ring(shop, depot);
    ring(shop, stock);
    pause(depot);

    CycleSearchResult found = shop.member().cycles().detect(method, OptionalLong.empty());

    assertThat(found.silent()).isEmpty();
    assertThat(found.paused()).containsExactly(identity(depot));
    assertThat(garbage()).containsExactlyInAnyOrderElementsOf(kept);
  }

  private static CycleSearchResult detect(CycleSearchResult.Method method, OwnedId suspect) {
    return suspect.site().member().cycles().detect(method, OptionalLong.of(suspect.id()));
  }
}
