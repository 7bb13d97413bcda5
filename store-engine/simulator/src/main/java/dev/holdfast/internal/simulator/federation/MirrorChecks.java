package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/** Checks that each relay's references and members are those of its owner at the relay's commit. */
final class MirrorChecks {
  private record Moment(SimulatedMember owner, long seq) {}

  private final SimulatedNetwork network;
  private final SituationCounts counts;
  private final Map<Moment, Map<Long, List<OwnedId>>> seen = new HashMap<>();

  MirrorChecks(SimulatedNetwork network, SituationCounts counts) {
    this.network = network;
    this.counts = counts;
  }

  /** A commit that was overtaken between two checks is not seen, and so not compared. */
  void check(GlobalGraph graph) {
    network.owners().forEach(owner -> seen.putIfAbsent(momentOf(owner), graph.of(owner)));
    for (SimulatedMember site : network.sites()) {
      Map<Long, List<OwnedId>> original = seen.get(momentOf(site));
      if (site.isRelay() && !site.isLeaving() && original != null) {
        graph
            .of(site)
            .forEach(
                (id, targets) ->
                    Violation.require(
                        targets.equals(original.get(id)),
                        Violation.Kind.WRONG_ANSWER,
                        () ->
                            site
                                + "'s copy of "
                                + id
                                + " has "
                                + targets
                                + " instead of "
                                + original.get(id)));
        counts.countIf(
            !SetMutator.setsIn(site).isEmpty(), FederationSituation.MIRRORED_SET_COMPARED);
      }
    }
  }

  private static Moment momentOf(SimulatedMember site) {
    return new Moment(site.owner(), site.engine().parts().store().position().seq());
  }
}
