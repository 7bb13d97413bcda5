package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.Holdings;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.peer.Stubs;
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
 * Keeps the holdings of registered clients. Each answer adds to them under a new stamp, and a
 * report releases the objects that were sent at or before its stamp. A durable client's holdings
 * are synced before it is answered. Thread-safe.
 */
public final class HoldingsRecorder {
  /** Beyond this many sets, the older half of a client's sets is merged into one. */
  private static final int MOST_SETS = 1_024;

  private final Store store;
  private final Writer writer;
  private final ClientRegistry registry;
  private final Holdings holdings;
  private final Stubs stubs;

  public HoldingsRecorder(
      Store store, Writer writer, ClientRegistry registry, CollectorTables tables) {
    this.store = store;
    this.writer = writer;
    this.registry = registry;
    this.holdings = tables.holdings();
    this.stubs = tables.peerReferences().stubs();
  }

  public ClientRegistry registry() {
    return registry;
  }

  /** Holds the objects that a fetch sends, and returns the stamp. The view must still be open. */
  public long holdFetched(String id, IdSet sent) {
    return store
        .locked(() -> holdInMemory(id, sent))
        .orElseGet(() -> store.await(writer.submit(batch -> claim(id).hold(batch, sent))));
  }

  /**
   * As {@link #holdFetched(String, IdSet)}, and also holds the objects' targets in peers.
   *
   * @param referring the objects that refer into peers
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
    return store.await(
        writer.submitLocked(
            batch -> {
              long stamp = claim(id).hold(batch, sent);
              crossing.forEach(
                  (object, its) ->
                      registry
                          .sent()
                          .fetched(id, stamp, object.id(), object.version(), its, batch));
              return stamp;
            }));
  }

  /** Lets a job of the writer add to a client's holdings, or refuses a client that is over. */
  public Claim claim(String id) {
    return new Claim(registry.require(id));
  }

  /**
   * Makes sure that a client that repeats a commit holds the surviving objects of that commit. Call
   * it in the writer.
   *
   * @param first the stamp of the first answer, if that went to this client
   * @return the stamp to answer with
   */
  public OptionalLong holdAgain(Batch batch, String id, OptionalLong first, IdSet ids) {
    return store.locked(
        () -> {
          Registration client = registry.find(id);
          if (client == null || (first.isPresent() && isUnreleased(client, first.getAsLong()))) {
            return first;
          }
          store.checkNotFrozen(ids);
          long stamp = new Claim(client).hold(batch, store.readableAmong(ids));
          return OptionalLong.of(first.orElse(stamp));
        });
  }

  public void renew(String id) {
    store.runLocked(() -> registry.require(id).renew(registry.now()));
  }

  /** Takes a report, and renews the lease even if the storage is down. */
  public HoldingsReceipt report(String id, HoldingsReport report) {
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
    try (StubReport ofStubs = new StubReport(store, stubs, registry.require(id), report)) {
      ofStubs.prepare(ids, holdings);
      // The job runs alone, so it sees only published state and no collection condemns meanwhile.
      HoldingsReceipt receipt =
          store.await(writer.submitLocked(batch -> take(batch, id, report, ofStubs, ids, gone)));
      return new HoldingsReceipt(
          receipt.stamp(),
          gone,
          receipt.reportAgain(),
          store.locked(() -> stubs.sent().counts(id)));
    }
  }

  /** Bounds the memory of clients that fetch much and report seldom. */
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

  /** A registered client that is known to be alive in the current batch. */
  public final class Claim {
    private final Registration client;

    private Claim(Registration client) {
      this.client = client;
    }

    public String clientId() {
      return client.id();
    }

    /** Holds the references into peers that the current commit writes, by object. */
    public void holdStubs(Batch batch, long stamp, Map<Long, StubSet> byObject) {
      byObject.forEach((id, its) -> registry.sent().add(client.id(), stamp, id, its, batch));
    }

    public boolean isDurable() {
      return client.isDurable();
    }

    /** Holds objects that are readable once the batch is published, and returns their stamp. */
    public long hold(Batch batch, IdSet ids) {
      long stamp = registry.stamps().next(batch);
      if (client.isDurable() && !ids.isEmpty()) {
        batch.putEntry(client.heldKey(stamp), ids.writeTo(new ByteSink()));
      }
      batch.onPublish(() -> add(client, stamp, batch.seq(), ids));
      return stamp;
    }
  }

  /** Returns no stamp, and holds nothing, if the holdings or the next stamp need a write. */
  private OptionalLong holdInMemory(String id, IdSet sent) {
    Registration client = registry.require(id);
    OptionalLong stamp =
        client.isDurable() ? OptionalLong.empty() : registry.stamps().nextReserved();
    stamp.ifPresent(given -> add(client, given, store.position().seq(), sent));
    return stamp;
  }

  private void add(Registration client, long stamp, long seq, IdSet ids) {
    client.noteStamp(stamp);
    stubs.sent().noteStamp(client.id(), stamp, seq);
    if (!ids.isEmpty() && client.isDurable()) {
      holdings.hold(client.id(), stamp, ids);
    } else if (!ids.isEmpty()) {
      holdings.holdJoined(client.id(), stamp, ids);
    }
    // A client that owes a report must not keep all garbage for good just by fetching.
    if (!holdings.isUnreported(client.id()) && !client.isOverdue(registry.now())) {
      client.renew(registry.now());
    }
  }

  private boolean isUnreleased(Registration client, long stamp) {
    return stamp > client.reportedStamp()
        && (client.isDurable() || stamp > registry.stamps().beforeRestart());
  }

  private HoldingsReceipt take(
      Batch batch,
      String id,
      HoldingsReport report,
      StubReport ofStubs,
      IdSet ids,
      List<Long> gone) {
    long stamp = report.stamp();
    store.checkNotFrozen(ids);
    IdSet readable = store.readableAmong(ids);
    ids.minus(readable).forEach(gone::add);
    Registration client = registry.require(id);
    client.checkOpenings(report.openings());
    if (stamp < 0 || stamp > client.lastStamp()) {
      throw StoreException.invalid(
          "stamp %d was never given to replica %s; report the stamp of an answer, or 0"
              .formatted(stamp, id));
    }
    // A report from before the restart may lack objects that the client was sent after making it.
    boolean stale =
        holdings.isUnreported(client.id()) && stamp <= registry.stamps().beforeRestart();
    boolean counts = !stale && stamp >= client.reportedStamp();
    if (counts) {
      replace(batch, client, stamp, Holdings.REPORTED, readable);
      if (client.isDurable() && stamp > client.reportedStamp()) {
        client.save(batch, stamp);
      }
      batch.onPublish(
          () -> {
            client.noteReport(stamp);
            holdings.noteReport(id);
          });
    }
    client.takeDetails(report, Math.max(stale ? 0 : stamp, client.reportedStamp()), batch);
    long next = new Claim(client).hold(batch, new IdSet());
    if (counts) {
      ofStubs.take(batch, readable, next);
    }
    return new HoldingsReceipt(next, gone, stale);
  }

  private boolean hasTooManySets(Registration client) {
    return holdings.setCount(client.id()) > MOST_SETS;
  }

  private void merge(Batch batch, Registration client) {
    List<Long> stamps = holdings.stamps(client.id());
    long upTo = stamps.get(stamps.size() - 1 - MOST_SETS / 2);
    replace(batch, client, upTo, upTo, holdings.unionUpTo(client.id(), upTo));
  }

  /** As {@link Holdings#replace}, in a batch. It writes only the entries that differ. */
  private void replace(Batch batch, Registration client, long upTo, long key, IdSet ids) {
    if (client.isDurable()) {
      holdings.stamps(client.id()).stream()
          .filter(stamp -> stamp > Holdings.REPORTED && stamp <= upTo && stamp != key)
          .forEach(stamp -> batch.deleteEntry(client.heldKey(stamp)));
      if (!holdings.hasSet(client.id(), key, ids)) {
        batch.putEntry(client.heldKey(key), ids.writeTo(new ByteSink()));
      }
    }
    batch.onPublish(() -> holdings.replace(client.id(), upTo, key, ids));
  }
}
