package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/**
 * Keeps the holdings of replicas: each answer adds to them under a new stamp, and a report releases
 * what was sent at or before its own. A durable replica's are synced before it is answered.
 * Thread-safe.
 */
public final class HoldingsRecorder {
  /** Beyond this many sets, the older half of a replica's are merged under their latest stamp. */
  private static final int MOST_SETS = 1_024;

  private final Store store;
  private final Writer writer;
  private final ClientRegistry registry;
  private final Holdings holdings;

  public HoldingsRecorder(Store store, Writer writer, ClientRegistry registry, Holdings holdings) {
    this.store = store;
    this.writer = writer;
    this.registry = registry;
    this.holdings = holdings;
  }

  public ClientRegistry registry() {
    return registry;
  }

  /** Holds what a fetch sends, and returns its stamp. Its view must stay open until then. */
  public long holdFetched(String id, IdSet sent) {
    return store
        .locked(() -> holdInMemory(id, sent))
        .orElseGet(
            () -> store.environment().await(writer.submit(batch -> claim(id).hold(batch, sent))));
  }

  /**
   * As {@link #holdFetched(String, IdSet)}, and also holds what the objects refer to in peers.
   *
   * @param referring those of the objects that refer into any
   */
  public long holdFetched(
      String id, IdSet sent, List<PackedObject> objects, List<PackedObject> referring) {
    Map<PackedObject, StubSet> crossing = new LinkedHashMap<>();
    for (PackedObject object : referring) {
      crossing.put(
          object, StubSet.of(object.open(new RecordCursor()).peerReferences(store.names())));
    }
    store.runLocked(
        () -> {
          if (!registry.sent().isEmpty()) {
            objects.stream()
                .filter(object -> registry.sent().has(id, object.id()))
                .forEach(object -> crossing.putIfAbsent(object, new StubSet()));
          }
        });
    if (crossing.isEmpty()) {
      return holdFetched(id, sent);
    }
    return store
        .environment()
        .await(
            writer.submitLocked(
                batch -> {
                  long stamp = claim(id).hold(batch, sent);
                  crossing.forEach(
                      (object, stubs) ->
                          registry
                              .sent()
                              .fetched(id, stamp, object.id(), object.version(), stubs, batch));
                  return stamp;
                }));
  }

  /** In the writer: refuses a replica that is over, or else lets a job add to its holdings. */
  public Claim claim(String id) {
    return new Claim(registry.require(id));
  }

  /**
   * In the writer, for a commit that is repeated: makes sure that the replica holds what is left of
   * what it created.
   *
   * @param first the stamp of the first answer, if that went to this replica
   * @return the stamp to answer with
   */
  public OptionalLong holdAgain(Batch batch, String id, OptionalLong first, IdSet ids) {
    return store.locked(
        () -> {
          Registration replica = registry.find(id);
          if (replica == null || (first.isPresent() && isUnreleased(replica, first.getAsLong()))) {
            return first;
          }
          store.checkNotFrozen(ids);
          long stamp = new Claim(replica).hold(batch, store.readableAmong(ids));
          return OptionalLong.of(first.orElse(stamp));
        });
  }

  public void renew(String id) {
    store.runLocked(() -> registry.require(id).renew(registry.now()));
  }

  /** Takes a report, and renews the lease even if the storage is down. */
  public CompletableFuture<HoldingsReceipt> report(String id, HoldingsReport report) {
    renew(id);
    IdSet ids = new IdSet();
    List<Long> gone = new ArrayList<>();
    for (long reported : report.ids()) {
      if (reported >= 0 && reported < store.position().nextId()) {
        ids.add(reported);
      } else {
        gone.add(reported);
      }
    }
    // Alone, so that it follows from what is published and no collection condemns meanwhile.
    return writer.submitLocked(batch -> take(batch, id, report, ids, gone));
  }

  /** Bounds the memory of replicas that fetch much and report seldom. */
  public CompletableFuture<?> mergeOldSets() {
    if (store.locked(() -> registry.all().stream().noneMatch(this::hasTooManySets))) {
      return StepRunner.done();
    }
    return writer.submitLocked(
        batch -> {
          registry.all().stream().filter(this::hasTooManySets).forEach(it -> merge(batch, it));
          return true;
        });
  }

  /** A replica that is known to be alive in the current batch. */
  public final class Claim {
    private final Registration replica;

    private Claim(Registration replica) {
      this.replica = replica;
    }

    /** Holds what the current commit writes about peers, by object. */
    public void holdStubs(Batch batch, long stamp, Map<Long, StubSet> byObject) {
      byObject.forEach(
          (id, stubs) ->
              registry.sent().written(replica.id(), stamp, id, batch.seq(), stubs, batch));
    }

    public boolean isDurable() {
      return replica.isDurable();
    }

    /** Holds objects that are readable once the batch is published, and returns their stamp. */
    public long hold(Batch batch, IdSet ids) {
      long stamp = registry.stamps().next(batch);
      if (replica.isDurable() && !ids.isEmpty()) {
        batch.putEntry(replica.heldKey(stamp), ids.writeTo(new ByteSink()));
      }
      batch.onPublish(() -> add(replica, stamp, ids));
      return stamp;
    }
  }

  /** Returns no stamp, and holds nothing, if the holdings or the next stamp need a write. */
  private OptionalLong holdInMemory(String id, IdSet sent) {
    Registration replica = registry.require(id);
    OptionalLong stamp =
        replica.isDurable() ? OptionalLong.empty() : registry.stamps().nextReserved();
    stamp.ifPresent(given -> add(replica, given, sent));
    return stamp;
  }

  private void add(Registration replica, long stamp, IdSet ids) {
    replica.noteStamp(stamp);
    if (!ids.isEmpty()) {
      holdings.hold(replica.id(), stamp, ids);
    }
    // One that owes a report must not keep all garbage for good just by fetching.
    if (!registry.isUnreported(replica) && !replica.isOverdue(registry.now())) {
      replica.renew(registry.now());
    }
  }

  private boolean isUnreleased(Registration replica, long stamp) {
    return stamp > replica.reportedStamp()
        && (replica.isDurable() || stamp > registry.stamps().beforeRestart());
  }

  private HoldingsReceipt take(
      Batch batch, String id, HoldingsReport report, IdSet ids, List<Long> gone) {
    long stamp = report.stamp();
    store.checkNotFrozen(ids);
    IdSet readable = store.readableAmong(ids);
    ids.minus(readable).forEach(gone::add);
    Registration replica = registry.require(id);
    replica.checkOpenings(report.openings());
    if (stamp < 0 || stamp > replica.lastStamp()) {
      throw StoreException.invalid(
          "stamp %d was never given to replica %s; report the stamp of an answer, or 0"
              .formatted(stamp, id));
    }
    // A report from before the restart may lack what the replica was sent after making it.
    boolean stale = registry.isUnreported(replica) && stamp <= registry.stamps().beforeRestart();
    if (!stale && stamp >= replica.reportedStamp()) {
      replace(batch, replica, stamp, Holdings.REPORTED, readable);
      registry.sent().reported(id, report, readable, batch);
      if (replica.isDurable() && stamp > replica.reportedStamp()) {
        replica.save(batch, stamp);
      }
      batch.onPublish(
          () -> {
            replica.noteReport(stamp);
            holdings.noteReport(id);
          });
    }
    replica.takeOpenings(
        report.openings(), Math.max(stale ? 0 : stamp, replica.reportedStamp()), batch);
    return new HoldingsReceipt(new Claim(replica).hold(batch, new IdSet()), gone, stale);
  }

  private boolean hasTooManySets(Registration replica) {
    return holdings.setCount(replica.id()) > MOST_SETS;
  }

  private void merge(Batch batch, Registration replica) {
    List<Long> stamps = holdings.stamps(replica.id());
    long upTo = stamps.get(stamps.size() - 1 - MOST_SETS / 2);
    replace(batch, replica, upTo, upTo, holdings.unionUpTo(replica.id(), upTo));
  }

  /**
   * Drops what was sent up to a stamp, and keeps one set under a key. It writes only what differs.
   */
  private void replace(Batch batch, Registration replica, long upTo, long key, IdSet ids) {

    if (replica.isDurable()) {
      holdings.stamps(replica.id()).stream()
          .filter(stamp -> stamp > Holdings.REPORTED && stamp <= upTo && stamp != key)
          .forEach(stamp -> batch.deleteEntry(replica.heldKey(stamp)));
      if (!holdings.hasSet(replica.id(), key, ids)) {
        batch.putEntry(replica.heldKey(key), ids.writeTo(new ByteSink()));
      }
    }
    batch.onPublish(() -> holdings.replace(replica.id(), upTo, key, ids));
  }
}
