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
import java.util.List;
import java.util.function.Consumer;

/**
 * Passes a relay's children to the owner when the relay leaves. Each child is registered there with
 * its id, holdings and stamps, and so can come back whenever its lease allows. Thread-safe.
 */
public final class RelayClientTransfer {
  private static final String LAST_ADOPTION = "wards/adopted";

  private record Child(
      String id, RegistrationSettings settings, IdSet held, Consumer<Batch> stubs) {}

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

  /** Whether an adopted child may yet repeat a commit whose key is kept for its former relay. */
  public static boolean mayRepeatCommits(Store store) {
    ByteSource last = store.entries().find(LAST_ADOPTION);
    return last != null && store.nowMillis() - last.nextSigned() < Limits.REPLICA_LEASE.toMillis();
  }

  /** Encodes the children at the relay, which must have stopped serving. */
  public byte[] export() {
    return store.locked(
        () -> {
          List<Registration> live =
              registry.all().stream().filter(it -> !it.isOverdue(registry.now())).toList();
          ByteSink out =
              new ByteSink().putUnsigned(registry.stamps().last()).putUnsigned(live.size());
          for (Registration client : live) {
            out.putText(client.id())
                .putText(client.settings().name())
                .putUnsigned(client.settings().lease().toMillis());
            (holdings.isUnreported(client.id()) ? store.readableIds() : holdings.union(client.id()))
                .writeTo(out);
            sent.export(client.id(), out);
          }
          return out.toArray();
        });
  }

  /** Registers the exported children at the owner. The call may be repeated. */
  public void adopt(byte[] exported) {
    ByteSource in = new ByteSource(exported);
    long stamp = Math.max(in.nextUnsigned(), 1);
    List<Child> children = new ArrayList<>();
    for (int count = in.nextCount(); count > 0; count--) {
      String id = in.nextText();
      // A child always becomes durable, since it may stay away across a restart.
      RegistrationSettings settings =
          new RegistrationSettings(
              RequestChecks.name("replica's name", in.nextText()),
              true,
              Duration.ofMillis(in.nextUnsigned()));
      RequestChecks.lease(settings.lease(), Limits.REPLICA_LEASE);
      if (!RuntimeEnvironment.isId(id) || stamp > 1L << 53) {
        throw StoreException.invalid("the list of a relay's children is malformed");
      }
      children.add(new Child(id, settings, IdSet.readFrom(in), sent.importer(id, in)));
    }
    store.await(
        writer.submitLocked(
            batch -> {
              children.forEach(child -> store.checkNotFrozen(child.held()));
              registry.stamps().skipPast(stamp, batch);
              if (!children.isEmpty()) {
                batch.putEntry(LAST_ADOPTION, new ByteSink().putSigned(store.nowMillis()));
              }
              children.stream()
                  .filter(
                      child ->
                          registry.all().stream().noneMatch(known -> known.id().equals(child.id())))
                  .forEach(child -> adopt(child, stamp, batch));
              return true;
            }));
  }

  /** The holdings get the relay's last stamp, so no report with an older stamp releases them. */
  private void adopt(Child child, long stamp, Batch batch) {
    Registration client = new Registration(child.id(), child.settings(), "", registry.now(), stamp);
    IdSet held = store.readableAmong(child.held());
    client.save(batch, 0);
    batch.putEntry(client.heldKey(stamp), held.writeTo(new ByteSink()));
    child.stubs().accept(batch);
    batch.onPublish(
        () -> {
          registry.admit(client);
          holdings.hold(child.id(), stamp, held);
        });
  }
}
