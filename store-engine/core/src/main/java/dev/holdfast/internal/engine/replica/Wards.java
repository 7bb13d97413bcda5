package dev.holdfast.internal.engine.replica;

import dev.holdfast.internal.engine.border.SentStubs;
import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Checks;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Surroundings;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.Limits;
import dev.holdfast.internal.store.ReplicaSettings;
import dev.holdfast.internal.store.StoreException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;

/**
 * Passes a relay's children to the owner when the relay leaves. Each becomes a replica there under
 * the id that it has, with its holdings and stamps, and so can come back whenever its lease allows.
 * Thread-safe.
 */
public final class Wards {
  private static final String LAST_ADOPTION = "wards/adopted";

  private record Ward(String id, ReplicaSettings settings, IdSet held, Consumer<Batch> stubs) {}

  private final Store store;
  private final Writer writer;
  private final Replicas replicas;
  private final Holdings holdings;
  private final SentStubs sent;

  public Wards(Store store, Writer writer, Replicas replicas, CollectorTables tables) {
    this.store = store;
    this.writer = writer;
    this.replicas = replicas;
    this.holdings = tables.holdings();
    this.sent = tables.border().stubs().sent();
  }

  /** Whether a ward may yet repeat a commit whose key is kept in the name of its former relay. */
  public static boolean mayRepeatCommits(Store store) {
    ByteSource last = store.entries().find(LAST_ADOPTION);
    return last != null
        && store.surroundings().clock().millis() - last.nextSigned()
            < Limits.REPLICA_LEASE.toMillis();
  }

  /** At the relay, which must serve no more. */
  public byte[] export() {
    synchronized (store) {
      List<Registration> live =
          replicas.all().stream().filter(it -> !it.isOverdue(replicas.now())).toList();
      ByteSink out = new ByteSink().putUnsigned(replicas.stamps().last()).putUnsigned(live.size());
      for (Registration replica : live) {
        out.putText(replica.id())
            .putText(replica.settings().name())
            .putUnsigned(replica.settings().lease().toMillis());
        (replicas.isUnreported(replica)
                ? store.population().readable()
                : holdings.union(replica.id()))
            .writeTo(out);
        sent.export(replica.id(), out);
      }
      return out.toArray();
    }
  }

  /** At the owner. It may be repeated. */
  public void adopt(byte[] exported) {
    ByteSource in = new ByteSource(exported);
    long stamp = Math.max(in.nextUnsigned(), 1);
    List<Ward> wards = new ArrayList<>();
    for (int count = in.nextCount(); count > 0; count--) {
      String id = in.nextText();
      // Durable in any case, since it may stay away across a restart.
      ReplicaSettings settings =
          new ReplicaSettings(
              Checks.name("replica's name", in.nextText()),
              true,
              Duration.ofMillis(in.nextUnsigned()));
      Checks.lease(settings.lease(), Limits.REPLICA_LEASE);
      if (!Surroundings.isId(id) || stamp > 1L << 53) {
        throw StoreException.invalid("the list of a relay's children is malformed");
      }
      wards.add(new Ward(id, settings, IdSet.readFrom(in), sent.importer(id, in)));
    }
    store
        .surroundings()
        .await(
            writer.submitLocked(
                batch -> {
                  wards.forEach(ward -> store.checkNotFrozen(ward.held()));
                  replicas.stamps().skipPast(stamp, batch);
                  if (!wards.isEmpty()) {
                    batch.putEntry(
                        LAST_ADOPTION,
                        new ByteSink().putSigned(store.surroundings().clock().millis()));
                  }
                  wards.stream()
                      .filter(
                          ward ->
                              replicas.all().stream()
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
    Registration replica = new Registration(ward.id(), ward.settings(), "", replicas.now(), stamp);
    IdSet held = ward.held().intersection(store.population().readable());
    replica.save(batch, 0);
    batch.putEntry(replica.heldKey(stamp), held.writeTo(new ByteSink()));
    ward.stubs().accept(batch);
    batch.onPublish(
        () -> {
          replicas.admit(replica);
          holdings.of(ward.id()).put(stamp, held);
        });
  }
}
