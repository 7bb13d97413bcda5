package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** Gives relays new tokens and upstreams, and tells them to leave. */
record RelayOperator(SimulatedNetwork network, SituationCounts counts) {
  void act(SimulatedMember site) {
    if (network.random().oneIn(2)) {
      leave(site);
    } else {
      reconnect(site);
    }
  }

  private void leave(SimulatedMember site) {
    network.trace().add(site + " is told to leave");
    boolean isAsked = site.answers();
    try {
      site.leave();
    } catch (StoreException e) {
      counts.countIf(isAsked && !site.isLeaving(), FederationSituation.LEAVE_FAILED);
      throw e;
    }
    counts.count(FederationSituation.RELAY_LEFT);
    counts.countIf(!site.isGone(), FederationSituation.RELEASE_DELAYED);
  }

  private void reconnect(SimulatedMember site) {
    // A relay that was made earlier is never below this one, so there is no loop.
    List<SimulatedMember> above =
        network.sites().stream()
            .takeWhile(other -> !other.equals(site))
            .filter(other -> other.owner().equals(site.owner()))
            .toList();
    String url = network.random().pick(above).toString();
    String token = "token " + network.random().below(3);
    network.trace().add(site + " is reconnected to " + url + " with " + token);
    site.run(member -> member.relay().orElseThrow().reconnect(url, token));
    counts.count(FederationSituation.RELAY_GOT_NEW_TOKEN);
  }

  /** Lets the relays do what is left to do, on a network that has healed. */
  static void settle(SimulatedNetwork network) {
    network.sites().forEach(SimulatedMember::runDueTasks);
    network.clock().advance(Duration.ofMinutes(2));
    network.sites().stream().filter(SimulatedMember::isRelay).forEach(SimulatedMember::doUpkeep);
  }

  /**
   * Checks that each relay works, is registered at its upstream, and is registered nowhere else.
   */
  static void checkListedOnce(SimulatedNetwork network) {
    network.sites().forEach(SimulatedMember::doUpkeep);
    List<String> expected = new ArrayList<>();
    List<String> listed = new ArrayList<>();
    for (SimulatedMember site : network.sites()) {
      site.member()
          .relay()
          .ifPresent(
              relay -> {
                Violation.require(
                    relay.problem() == null,
                    Violation.Kind.STUCK,
                    () -> site + " says: " + relay.problem());
                expected.add(site + " at " + relay.upstreamUrl());
              });
      site.engine().replicas().stream()
          .filter(client -> client.settings().isRelay())
          .forEach(client -> listed.add(client.settings().relayName() + " at " + site));
    }
    Collections.sort(listed);
    Violation.requireEqual(
        Violation.Kind.LEFT_GARBAGE, "the relays' registrations", listed, expected);
  }
}
