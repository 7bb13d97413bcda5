package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.collector.RetainerSearch;
import dev.holdfast.internal.engine.collector.RootSnapshot;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Traces back from an object through the services that refer to it, depth first, until it finds a
 * root. Thread-safe.
 */
public final class RetainerTracer {
  private static final int MOST_QUESTIONS = 200;

  private record Step(PeerLink link, RetainerTrace.Leg leg) {}

  private final EngineParts parts;
  private final Messenger messenger;
  private final String name;

  public RetainerTracer(EngineParts parts, Messenger messenger, String name) {
    this.parts = parts;
    this.messenger = messenger;
    this.name = name;
    messenger.on(MessageTopic.EXPLAIN, this::answer);
  }

  /** Continues {@code local}, this service's own explanation of the object, into its peers. */
  public RetainerTrace explain(long id, Retainers local) {
    if (local.holder() == null || local.holder().kind() != Holder.Kind.PEER) {
      return new RetainerTrace(local, List.of(), local.alive());
    }
    String self = messenger.identity();
    Deque<Step> chain = new ArrayDeque<>();
    Set<PeerLink> tried = new LinkedHashSet<>();
    boolean complete = true;
    PeerLink question = new PeerLink(self, new GlobalId(self, id));
    for (int asked = 0; asked < MOST_QUESTIONS; asked++) {
      RetainerTrace.Leg leg = null;
      try {
        leg = ask(question, tried);
      } catch (StoreException e) {
        complete = false;
      }
      if (leg == null && chain.isEmpty()) {
        return new RetainerTrace(local, List.of(), complete ? false : null);
      }
      if (leg == null) {
        question = chain.removeLast().link();
        continue;
      }
      chain.add(new Step(question, leg));
      if (leg.holder().kind() != Holder.Kind.PEER) {
        RetainerTrace.Leg first = chain.removeFirst().leg();
        return new RetainerTrace(
            new Retainers(first.holder(), first.path()),
            chain.stream().map(Step::leg).toList(),
            true);
      }
      question =
          new PeerLink(
              Objects.requireNonNull(leg.holder().id()),
              new GlobalId(question.holder(), leg.path().get(0)));
      tried.add(question);
    }
    return new RetainerTrace(local, List.of(), null);
  }

  private RetainerTrace.@Nullable Leg ask(PeerLink link, Set<PeerLink> tried) {
    ByteSource in =
        messenger.ask(
            link.holder(),
            MessageTopic.EXPLAIN,
            link.target().writeTo(new ByteSink()).putList(tried, PeerLink::writeTo));
    if (!in.nextFlag()) {
      return null;
    }
    String service = in.nextText();
    Holder holder =
        new Holder(
            Holder.Kind.valueOf(in.nextText()),
            in.nextText(),
            in.nextFlag() ? in.nextText() : null);
    return new RetainerTrace.Leg(service, holder, in.nextList(ByteSource::nextUnsigned));
  }

  private void answer(String from, ByteSource in, ByteSink out) {
    Retainers found = search(GlobalId.readFrom(in), PeerLink.readAll(in));
    Holder holder = found.holder();
    out.putFlag(holder != null);
    if (holder != null) {
      boolean peer = holder.kind() == Holder.Kind.PEER;
      // A transaction's name is its id, which only its owner may know.
      out.putText(name)
          .putText(holder.kind().name())
          .putText(holder.kind() == Holder.Kind.TRANSACTION ? "" : holder.name())
          .putFlag(peer);
      if (peer) {
        out.putText(Objects.requireNonNull(holder.id()));
      }
      out.putUnsigned(found.path().size());
      found.path().forEach(out::putUnsigned);
    }
  }

  /** Finds the retainers of a local object, or of this service's references to a peer's object. */
  private Retainers search(GlobalId target, Set<PeerLink> tried) {
    Store store = parts.store();
    String self = messenger.identity();
    List<Value.PeerRef> stubs =
        parts.peers().namesOf(target.service()).stream()
            .map(peer -> new Value.PeerRef(peer, target.id()))
            .toList();
    parts.collector().scanThePast();
    try (RootSnapshot rootSnapshot = parts.collector().rootSnapshot(parts.registry()::isLive)) {
      for (Map.Entry<String, Value> root : rootSnapshot.roots().entrySet()) {
        List<Value.Reference> references = new ArrayList<>();
        Values.forEachReference(root.getValue(), references::add);
        if (!Collections.disjoint(references, stubs)) {
          return new Retainers(new Holder(Holder.Kind.ROOT, root.getKey()), List.of());
        }
      }
      for (RootSnapshot.Held held : rootSnapshot.scions()) {
        for (PeerLink link : tried) {
          if (link.holder().equals(held.holder().id()) && link.target().service().equals(self)) {
            held.ids().remove(link.target().id());
          }
        }
      }
      Retainers found =
          RetainerSearch.run(
              store,
              rootSnapshot,
              record ->
                  target.service().equals(self)
                      ? record.id() == target.id()
                      : !Collections.disjoint(record.peerReferences(store.names()), stubs));
      if (!found.alive()
          && store.locked(
              () -> parts.tables().past().references().stubs().intersects(StubSet.of(stubs)))) {
        return new Retainers(Holder.HISTORY, List.of());
      }
      return !found.alive() && parts.stubs().heldByClients().intersects(StubSet.of(stubs))
          ? new Retainers(
              new Holder(Holder.Kind.SNAPSHOT, "an earlier version that a client has"), List.of())
          : found;
    }
  }
}
