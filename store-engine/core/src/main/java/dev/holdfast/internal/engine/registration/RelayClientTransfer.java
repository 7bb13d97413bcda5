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
 * Passes a relay's children to the owner when the relay leaves. Each becomes a replica there under
 * the id that it has, with its holdings and stamps, and so can come back whenever its lease allows.
 * Thread-safe.
 */
public final class RelayClientTransfer {
  private static final String LAST_ADOPTION = "wards/adopted";

  private record Ward(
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

  /** Whether a ward may yet repeat a commit whose key is kept in the name of its former relay. */
  public static boolean mayRepeatCommits(Store store) {
    ByteSource last = store.entries().find(LAST_ADOPTION);
    return last != null
        && store.environment().clock().millis() - last.nextSigned()
            < Limits.REPLICA_LEASE.toMillis();
  }

  /** At the relay, which must serve no more. */
  public byte[] export() {
    return store.locked(
        () -> {
          List<Registration> live =
              registry.all().stream().filter(it -> !it.isOverdue(registry.now())).toList();
          ByteSink out =
              new ByteSink().putUnsigned(registry.stamps().last()).putUnsigned(live.size());
          for (Registration replica : live) {
            out.putText(replica.id())
                .putText(replica.settings().name())
                .putUnsigned(replica.settings().lease().toMillis());
            (registry.isUnreported(replica) ? store.readableIds() : holdings.union(replica.id()))
                .writeTo(out);
            sent.export(replica.id(), out);
          }
          return out.toArray();
        });
  }

  /** At the owner. It may be repeated. */
  public void adopt(byte[] exported) {
    ByteSource in = new ByteSource(exported);
    long stamp = Math.max(in.nextUnsigned(), 1);
    List<Ward> wards = new ArrayList<>();
    for (int count = in.nextCount(); count > 0; count--) {
      String id = in.nextText();
      // Durable in any case, since it may stay away across a restart.
      RegistrationSettings settings =
          new RegistrationSettings(
              RequestChecks.name("replica's name", in.nextText()),
              true,
              Duration.ofMillis(in.nextUnsigned()));
      RequestChecks.lease(settings.lease(), Limits.REPLICA_LEASE);
      if (!RuntimeEnvironment.isId(id) || stamp > 1L << 53) {
        throw StoreException.invalid("the list of a relay's children is malformed");
      }
      wards.add(new Ward(id, settings, IdSet.readFrom(in), sent.importer(id, in)));
    }
    store
        .environment()
        .await(
            writer.submitLocked(
                batch -> {
                  wards.forEach(ward -> store.checkNotFrozen(ward.held()));
                  registry.stamps().skipPast(stamp, batch);
                  if (!wards.isEmpty()) {
                    batch.putEntry(
                        LAST_ADOPTION,
                        new ByteSink().putSigned(store.environment().clock().millis()));
                  }
                  wards.stream()
                      .filter(
                          ward ->
                              registry.all().stream()
                                  .noneMatch(known -> known.id().equals(ward.id())))
                      .forEach(ward -> adopt(ward, stamp, batch));
                  return true;
                }));
  }

  /**
   * Its holdings count as sent with the relay's last stamp, so only a report with a later one
   * releases them.
   */
  private void adopt(Ward ward, long stamp, Batch batch) {
    Registration replica = new Registration(ward.id(), ward.settings(), "", registry.now(), stamp);
    IdSet held = store.readableAmong(ward.held());
    replica.save(batch, 0);
    batch.putEntry(replica.heldKey(stamp), held.writeTo(new ByteSink()));
    ward.stubs().accept(batch);
    batch.onPublish(
        () -> {
          registry.admit(replica);
          holdings.hold(ward.id(), stamp, held);
        });
  }
}
