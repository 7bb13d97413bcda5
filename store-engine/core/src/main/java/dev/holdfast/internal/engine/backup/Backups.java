package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.collector.CollectorTables;
import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.StoredTerms;
import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.PastEntry;
import dev.holdfast.internal.engine.peer.Peer;
import dev.holdfast.internal.engine.peer.PeerReferences;
import dev.holdfast.internal.engine.peer.Scions;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.BatchListener;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.StepRunner;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.engine.transaction.ModelDemand;
import dev.holdfast.internal.engine.transaction.NumberedKeys;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.io.OutputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Consumer;

/**
 * Writes the backups of one store. A backup needs no view, so no rate of commits makes it expire,
 * and no commit waits for its client. Thread-safe.
 */
public final class Backups implements BatchListener {
  private static final Duration LONGEST_STALL = Duration.ofMinutes(10);

  private static final int SCIONS_AT_ONCE = 4_096;

  private record Start(
      Manifest manifest,
      List<String> names,
      IdSet readable,
      List<Peer> peers,
      List<Held> scions,
      Map<String, byte[]> appliedKeys,
      int leastModel,
      SetStore.Lease sets,
      KeptStates kept) {}

  private record Held(String holder, String name, IdSet ids) {}

  private final Store store;
  private final Writer writer;
  private final GarbageCollector collector;
  private final PeerReferences peerReferences;
  private final Past past;

  /** The backups under way, each with the time when its client last took some bytes. */
  private final Map<PendingObjects, Instant> running = new ConcurrentHashMap<>();

  public Backups(Store store, Writer writer, GarbageCollector collector, CollectorTables tables) {
    this.peerReferences = tables.peerReferences();
    this.past = tables.past();
    this.store = store;
    this.writer = writer;
    this.collector = collector;
  }

  /** Writes a backup on the caller's thread. */
  public void write(OutputStream out) throws IOException {
    PendingObjects pending = new PendingObjects(store);
    try (pending) {
      running.put(pending, store.now());
      Start start = store.await(writer.submitAlone(batch -> begin(pending)));
      FrameWriter frames = new FrameWriter(out, () -> running.put(pending, store.now()));
      frames.begin(start.manifest(), start.names(), start.peers());
      frames.demand(start.leastModel());
      for (Held held : start.scions()) {
        while (!held.ids().isEmpty()) {
          long[] ids = held.ids().take(SCIONS_AT_ONCE);
          ByteSink item = frames.item(Frame.SCIONS).putText(held.holder()).putText(held.name());
          item.putUnsigned(ids.length);
          Arrays.stream(ids).forEach(item::putUnsigned);
        }
      }
      if (store.terms().current() != null) {
        StoredTerms.write(store.terms(), frames.item(Frame.TERMS));
      }
      for (Map.Entry<String, byte[]> each : start.appliedKeys().entrySet()) {
        frames.item(Frame.APPLIED_KEYS).putText(each.getKey()).putBytes(each.getValue());
      }
      sendSets(pending, start, frames);
      sendStored(pending, start, frames);
      for (BackedUpObject next = pending.nextSpooled();
          next != null;
          next = pending.nextSpooled()) {
        send(next, start, frames);
      }
      if (!start.kept().isEmpty()) {
        sendPast(pending, start, frames);
      }
      frames.end(start.manifest().seq(), start.manifest().objects());
    } finally {
      running.remove(pending);
    }
  }

  @Override
  public void beforeWrite(Batch batch) {
    running.keySet().forEach(pending -> pending.setAside(batch));
  }

  /** Fails the backups whose client has stopped reading, since they hold the sweep. */
  public CompletableFuture<Boolean> abandonStalled() {
    running.forEach(
        (pending, lastProgress) -> {
          if (lastProgress.plus(LONGEST_STALL).isBefore(store.now())) {
            pending.fail(
                StoreException.expired(
                    "the backup was given up, since nothing was read of it for %d minutes"
                        .formatted(LONGEST_STALL.toMinutes())));
          }
        });
    return StepRunner.done();
  }

  private Start begin(PendingObjects pending) {
    IdSet readable = store.readableIds();
    pending.begin(readable.copy());
    Manifest manifest =
        new Manifest(
            store.header().epoch(),
            store.position().seq(),
            store.position().nextId(),
            store.header().partitionSize(),
            readable.size() - 1,
            collector.settings());
    Map<String, byte[]> appliedKeys = NumberedKeys.all(store.entries());
    int leastModel = ModelDemand.storedIn(store.entries());
    SetStore.Lease sets = pending.leaseSets();
    KeptStates kept = pending.hold(past);
    return store.locked(
        () ->
            new Start(
                manifest,
                store.names().saved(),
                readable,
                peerReferences.peers().all(),
                scionsAmong(readable),
                appliedKeys,
                leastModel,
                sets,
                kept));
  }

  private List<Held> scionsAmong(IdSet readable) {
    Scions scions = peerReferences.scions();
    return scions.holders().stream()
        .map(
            holder ->
                new Held(holder, scions.nameOf(holder), scions.of(holder).intersection(readable)))
        .toList();
  }

  private static void sendSets(PendingObjects pending, Start start, FrameWriter frames)
      throws IOException {
    SetTable table = start.sets().table();
    try (SetStore.Lease lease = start.sets()) {
      for (long set : table.ids().intersection(start.readable()).toArray()) {
        BackedUpSets.write(
            set,
            from -> {
              long[] members = table.members(set, from, BackedUpSets.ITEM_MEMBERS);
              checkExist(set, members, start);
              return members;
            },
            frames);
      }
    } catch (StorageException e) {
      pending.check();
      throw e;
    }
  }

  private void sendPast(PendingObjects pending, Start start, FrameWriter frames)
      throws IOException {
    Consumer<PastEntry> check =
        entry -> {
          if (!Arrays.stream(entry.references()).allMatch(start.readable()::contains)) {
            throw StorageException.corrupt(
                "the entry "
                    + StoreException.quote(entry.key())
                    + " of the history refers to an object that does not exist",
                null);
          }
        };
    try {
      BackedUpPast.write(start.kept(), start.manifest().seq(), store.entries(), check, frames);
    } finally {
      // Once the backup has failed, entries may have been deleted.
      pending.check();
    }
  }

  private static void checkExist(long source, long[] targets, Start start) {
    for (long target : targets) {
      // It is better to fail now than on the day when a restore refuses the file.
      if (!start.readable().contains(target)) {
        throw StorageException.corrupt(
            "object %d refers to object %d, which does not exist".formatted(source, target), null);
      }
    }
  }

  private void sendStored(PendingObjects pending, Start start, FrameWriter frames)
      throws IOException {
    RecordReader reader = store.records().reader();
    int step = store.settings().stepObjects();
    try {
      for (long[] ids = pending.nextStored(step); ids.length > 0; ids = pending.nextStored(step)) {
        reader.prefetch(ids);
        for (long id : ids) {
          ObjectRecord record = reader.read(id);
          if (pending.claim(id)) {
            long version = store.records().version(record);
            send(new BackedUpObject(id, version, record.draft()), start, frames);
          }
        }
      }
    } catch (StorageException e) {
      // Once the backup has failed, records may be swept: that is no damage to report.
      pending.check();
      throw e;
    }
  }

  private static void send(BackedUpObject object, Start start, FrameWriter frames)
      throws IOException {
    if (object.version() > start.manifest().seq()) {
      throw StorageException.unavailable(
          "object " + object.id() + " was written by another server; back up from that one", null);
    }
    checkExist(object.id(), object.content().references(), start);
    object.writeTo(frames.item(Frame.OBJECTS));
  }
}
