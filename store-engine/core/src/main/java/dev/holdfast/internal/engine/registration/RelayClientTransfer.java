package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.SentStubs;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.RequestChecks;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.ObjLongConsumer;
import java.util.function.Predicate;

/**
 * Passes a relay's children to the owner when the relay leaves. Each child is registered there with
 * its id, holdings and stamps, and so can come back whenever its lease allows. Thread-safe.
 *
 * <p>A relay that gets no answer serves on, so a child may be handed over again with more. A
 * handover therefore only ever adds to holdings, and a late one undoes nothing. Each has a random
 * name, by which the relay recalls it. The first release reads no further than the children.
 */
public final class RelayClientTransfer {
  private static final String LAST_ADOPTION = "wards/adopted";

  private static final String HANDOVER_PREFIX = "wards/handover/";

  private record Child(
      String id, RegistrationSettings settings, IdSet held, ObjLongConsumer<Batch> stubs) {}

  private record Details(long seenMillis, String opening) {}

  private final Store store;
  private final Writer writer;
  private final ClientRegistry registry;
  private final Holdings holdings;
  private final SentStubs sent;

  public RelayClientTransfer(
      Store store, Writer writer, ClientRegistry registry, CollectorTables tables) {
    this.store = store;
    this.writer = writer;
    this.registry = registry;
    this.holdings = tables.holdings();
    this.sent = tables.peerReferences().stubs().sent();
  }

  /**
   * Whether a relay's child may yet repeat a commit whose key is kept for an ended registration.
   */
  public static boolean mayRepeatCommits(Store store) {
    ByteSource last = store.entries().find(LAST_ADOPTION);
    return last != null && store.nowMillis() - last.nextSigned() < Limits.REPLICA_LEASE.toMillis();
  }

  /** Encodes the children as the first release does. */
  public byte[] export() {
    return store.locked(() -> encode(live()).toArray());
  }

  /** Encodes the children at the relay, which must serve none of them meanwhile. */
  public byte[] export(String handover) {
    return store.locked(
        () -> {
          List<Registration> live = live();
          ByteSink out = encode(live).putText(handover).putFlag(false);
          live.forEach(it -> out.putSigned(it.lastSeen().toEpochMilli()).putText(it.opening()));
          return out.toArray();
        });
  }

  /** Encodes the recall of a handover, which to the first release is a handover of nobody. */
  public byte[] recall(String handover) {
    return encode(List.of()).putText(handover).putFlag(true).toArray();
  }

  /** Returns the objects that each child may have, by its id. */
  public Map<String, IdSet> holdingsOfChildren() {
    Map<String, IdSet> held = new LinkedHashMap<>();
    store.runLocked(() -> live().forEach(client -> held.put(client.id(), heldBy(client))));
    return held;
  }

  /** Takes a handover or its recall at the owner. The call may be repeated. */
  public void adopt(byte[] exported) {
    ByteSource in = new ByteSource(exported);
    long stamp = Math.max(in.nextUnsigned(), 1);
    List<Child> children = new ArrayList<>();
    for (int count = in.nextCount(); count > 0; count--) {
      children.add(readChild(in));
    }
    String handover = in.atEnd() ? "" : in.nextText();
    if (stamp > 1L << 53 || !(handover.isEmpty() || RuntimeEnvironment.isId(handover))) {
      throw malformed();
    }
    if (!handover.isEmpty() && in.nextFlag()) {
      store.await(writer.submitLocked(Writer.Job.of(batch -> takeBack(handover, batch))));
      return;
    }
    Map<String, Details> details = new HashMap<>();
    for (Child child : children) {
      Details told =
          handover.isEmpty()
              ? new Details(registry.now(), "")
              : new Details(Math.min(in.nextSigned(), registry.now()), in.nextText());
      if (details.put(child.id(), told) != null) {
        throw malformed();
      }
    }
    store.await(registry.endOverdue());
    store.await(
        writer.submitLocked(
            Writer.Job.of(batch -> adopt(handover, children, details, stamp, batch))));
  }

  /**
   * Ends a registration that a relay no longer needs, unless a copy of that relay has used it
   * since.
   *
   * @param isOwn tells by the registration's last opening whether that relay was its last user
   * @return whether the relay had made that registration with this very service
   */
  public boolean release(String id, Predicate<String> isOwn) {
    return store.await(
        writer.submitLocked(
            batch -> {
              Registration relay = registry.find(id);
              if (relay == null || !relay.settings().isRelay()) {
                return false;
              }
              if (isOwn.test(relay.opening())) {
                keepKeys(batch);
                registry.end(batch, it -> it.id().equals(id));
              }
              return !relay.owner().isEmpty();
            }));
  }

  /** A relay that holds nothing may never have learnt its id, and otherwise registers anew. */
  private List<Registration> live() {
    return registry.all().stream()
        .filter(it -> !it.isOverdue(registry.now()))
        .filter(it -> !it.settings().isRelay() || !heldBy(it).isEmpty())
        .toList();
  }

  private IdSet heldBy(Registration client) {
    return holdings.isUnreported(client.id()) ? store.readableIds() : holdings.union(client.id());
  }

  private ByteSink encode(List<Registration> clients) {
    ByteSink out = new ByteSink().putUnsigned(registry.stamps().last()).putUnsigned(clients.size());
    for (Registration client : clients) {
      out.putText(client.id())
          .putText(client.settings().name())
          .putUnsigned(client.settings().lease().toMillis());
      heldBy(client).writeTo(out);
      sent.export(client.id(), out);
    }
    return out;
  }

  private Child readChild(ByteSource in) {
    String id = in.nextText();
    // A child always becomes durable, since it may stay away across a restart.
    RegistrationSettings settings =
        new RegistrationSettings(
            RequestChecks.name("replica's name", in.nextText()),
            true,
            Duration.ofMillis(in.nextUnsigned()));
    RequestChecks.lease(settings.lease(), Limits.REPLICA_LEASE);
    if (!RuntimeEnvironment.isId(id)) {
      throw malformed();
    }
    return new Child(id, settings, IdSet.readFrom(in), sent.importer(id, in));
  }

  private static StoreException malformed() {
    return StoreException.invalid("the list of a relay's children is malformed");
  }

  private void adopt(
      String handover,
      List<Child> children,
      Map<String, Details> details,
      long stamp,
      Batch batch) {
    if (!handover.isEmpty() && store.entries().find(HANDOVER_PREFIX + handover) != null) {
      return;
    }
    children.forEach(child -> store.checkNotFrozen(child.held()));
    registry.stamps().skipPast(stamp, batch);
    if (!children.isEmpty()) {
      keepKeys(batch);
    }
    Map<String, Registration> known = new HashMap<>();
    registry.all().forEach(client -> known.put(client.id(), client));
    List<String> added = new ArrayList<>();
    for (Child child : children) {
      Details told = Objects.requireNonNull(details.get(child.id()));
      Registration client = known.get(child.id());
      if (client == null) {
        added.add(child.id());
        add(child, told, stamp, batch);
      } else if (client.isDurable()) {
        client.inheritAgain(told.seenMillis(), told.opening(), registry.now(), batch);
        // The stamp is new, since the child may have reported here with any earlier one.
        hold(client, child, registry.stamps().next(batch), batch);
      }
    }
    if (!handover.isEmpty()) {
      note(handover, stamp, added, batch);
    }
  }

  /** The holdings get the relay's last stamp, so no report with an older stamp releases them. */
  private void add(Child child, Details told, long stamp, Batch batch) {
    Registration client = new Registration(child.id(), child.settings(), "", registry.now(), stamp);
    client.inherit(told.seenMillis(), told.opening());
    client.save(batch, 0);
    batch.onPublish(() -> registry.admit(client));
    hold(client, child, stamp, batch);
  }

  private void hold(Registration client, Child child, long stamp, Batch batch) {
    IdSet held = store.readableAmong(child.held());
    batch.putEntry(client.heldKey(stamp), held.writeTo(new ByteSink()));
    child.stubs().accept(batch, stamp);
    batch.onPublish(
        () -> {
          client.noteStamp(stamp);
          holdings.hold(child.id(), stamp, held);
        });
  }

  /** Ends the registrations that the handover made, except those that were added to since. */
  private void takeBack(String handover, Batch batch) {
    ByteSource in = store.entries().find(HANDOVER_PREFIX + handover);
    if (in != null) {
      in.nextSigned(); // the time
      long stamp = in.nextUnsigned();
      Set<String> added = new HashSet<>(in.nextTexts());
      registry.end(
          batch,
          it ->
              added.contains(it.id())
                  && it.reportedStamp() == 0
                  && holdings.stamps(it.id()).stream().allMatch(held -> held <= stamp));
    }
    // The note stays, so that the handover has no effect if it is still on its way.
    note(handover, 0, List.of(), batch);
  }

  private void note(String handover, long stamp, List<String> added, Batch batch) {
    long now = store.nowMillis();
    store
        .entries()
        .forEach(
            HANDOVER_PREFIX,
            (key, in) -> {
              if (now - in.nextSigned() > Limits.REPLICA_LEASE.toMillis()) {
                batch.deleteEntry(key);
              }
            });
    batch.putEntry(
        HANDOVER_PREFIX + handover,
        new ByteSink().putSigned(now).putUnsigned(stamp).putTexts(added));
  }

  private void keepKeys(Batch batch) {
    batch.putEntry(LAST_ADOPTION, new ByteSink().putSigned(store.nowMillis()));
  }
}
