package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.federation.FederationReport;
import dev.holdfast.internal.federation.PeerStatus;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.federation.cycles.RetainerTrace;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.protocol.message.collector.FederationGcReport;
import dev.holdfast.internal.protocol.message.collector.RetainerChain;
import dev.holdfast.internal.protocol.message.peer.CycleReport;
import dev.holdfast.internal.protocol.message.peer.CycleRequest;
import dev.holdfast.internal.protocol.message.peer.PeerList;
import dev.holdfast.internal.store.collector.Holder;
import java.util.List;

/** Turns the federation module's results into REST messages. */
final class FederationAnswers {
  private FederationAnswers() {}

  static PeerList peersOf(FederationMember member) {
    return new PeerList(
        member.store().info().epoch(),
        member.peers().stream().map(FederationAnswers::of).toList(),
        member.store().replicas().stream()
            .filter(replica -> replica.settings().isRelay())
            .map(
                replica ->
                    new PeerList.Relay(
                        replica.settings().relayName(),
                        replica.holdings(),
                        replica.lastSeen(),
                        replica.unseen()))
            .toList(),
        member.frozenObjects());
  }

  static CycleReport of(CycleSearchResult found) {
    return new CycleReport(
        CycleRequest.Detector.valueOf(found.method().name()),
        found.automatic(),
        CycleReport.Outcome.valueOf(found.outcome().name()),
        found.started(),
        found.millis(),
        found.services(),
        found.references(),
        found.reclaimed(),
        found.silent(),
        found.paused());
  }

  static FederationGcReport of(FederationReport report) {
    return new FederationGcReport(
        FederationGcReport.Outcome.valueOf(report.outcome().name()),
        report.reclaimed(),
        report.services().stream()
            .map(it -> new FederationGcReport.Service(it.name(), it.identity(), it.reclaimed()))
            .toList(),
        report.unreachable(),
        report.warnings());
  }

  /** Only an admin, who has set up the peers, may see the peers' ids and root names. */
  static RetainerChain of(RetainerTrace why, boolean isForAdmin) {
    Holder holder = why.here().holder();
    boolean crosses = holder != null && holder.kind() == Holder.Kind.PEER;
    return new RetainerChain(
        why.here().alive(),
        holder,
        texts(why.here().path()),
        crosses
            ? why.beyond().stream()
                .filter(leg -> isForAdmin)
                .map(leg -> new RetainerChain.Leg(leg.service(), leg.holder(), texts(leg.path())))
                .toList()
            : null,
        crosses ? why.rooted() : null);
  }

  private static PeerList.Peer of(PeerStatus peer) {
    Messenger.Contact contact = peer.contact();
    return new PeerList.Peer(
        peer.name(),
        peer.title(),
        peer.identity(),
        peer.url(),
        peer.removed(),
        peer.untold(),
        peer.stubs(),
        peer.counting(),
        peer.scions(),
        contact == null ? null : contact.time(),
        contact == null ? null : contact.error());
  }

  private static List<String> texts(List<Long> ids) {
    return ids.stream().map(String::valueOf).toList();
  }
}
