package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The last copies of the objects that this replica pushed changes to and later dropped. If the
 * server is restored from an older backup, these copies are all that is left of those changes. They
 * have their own size limit, apart from the replica's. Guarded by the replica's lock.
 */
public final class DroppedCopies {
  private static final String PUSHED_KEY = "pushed";
  private static final String PREFIX = "dropped/";
  private static final int MOST_BYTES = 32 << 20;

  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Summary(long version, long bytes, long[] references) {}

  private final Entries entries;
  private final Map<Long, Summary> byId = new TreeMap<>();

  /** The objects with a pushed change, as long as a live or dropped copy of them exists. */
  private IdSet pushedTo;

  private long bytes;

  DroppedCopies(Entries entries) {
    this.entries = entries;
    ByteSource in = entries.find(PUSHED_KEY);
    this.pushedTo = in == null ? new IdSet() : IdSet.readFrom(in);
    entries.forEach(
        PREFIX,
        (key, content) -> index(LocalCopy.decode(Entries.number(key), content.nextBytes())));
  }

  /** Notes the objects of commits that the server has accepted. Call it once for each batch. */
  public void notePush(IdSet ids, LocalBatch batch) {
    if (!ids.minus(pushedTo).isEmpty()) {
      save(IdSet.union(List.of(ids, pushedTo)), batch);
    }
  }

  /** Returns the ids of the dropped copies and their targets, which must stay translatable. */
  public IdSet mentioned() {
    IdSet ids = new IdSet();
    byId.forEach(
        (id, summary) -> {
          ids.add(id);
          Arrays.stream(summary.references()).forEach(ids::add);
        });
    return ids;
  }

  /** Restores the dropped copies that are newer than a server commit, and returns their ids. */
  public IdSet bringBack(long afterSeq, LocalStore store, LocalBatch batch) {
    IdSet back = new IdSet();
    byId.forEach(
        (id, summary) -> {
          if (summary.version() > afterSeq) {
            if (store.copy(id) == null) {
              LocalCopy copy =
                  LocalCopy.decode(id, entries.require(Entries.key(PREFIX, id)).nextBytes());
              StoredObject object = store.decode(copy);
              batch.insert(
                  new StoredObject(id, object.type(), summary.version(), object.fields()),
                  batch.seq());
              back.add(id);
            }
            remove(id, batch);
          }
        });
    return back;
  }

  /** Keeps a copy that is about to be dropped, if this replica pushed a change to it. */
  void keep(LocalCopy copy, IdMap ids, LocalBatch batch) {
    if (copy.isStub() || !pushedTo.contains(copy.id()) || !ids.isOnServer(copy.id())) {
      return;
    }
    LocalCopy last = new LocalCopy(copy.record(), ids.serverVersionOf(copy), false);
    if (copy.bytes() > MOST_BYTES / 128 || bytes > 2L * MOST_BYTES) {
      forget(last.serverVersion(), batch);
      return;
    }
    String key = Entries.key(PREFIX, copy.id());
    batch.writes().putEntry(key, Entries.seal(key, new ByteSink().putBytes(last.encode())));
    batch.onPublish(() -> index(last));
  }

  boolean isOverLimit() {
    return bytes > MOST_BYTES;
  }

  /** Forgets the oldest versions, which are the likeliest to be in a backup. */
  void trim(LocalStore store, LocalBatch batch) {
    IdSet still = pushedTo.copy();
    long excess = bytes - MOST_BYTES * 3L / 4;
    List<Map.Entry<Long, Summary>> oldestFirst = new ArrayList<>(byId.entrySet());
    oldestFirst.sort(Comparator.comparingLong(each -> each.getValue().version()));
    for (Map.Entry<Long, Summary> each : oldestFirst) {
      if (excess > 0) {
        excess -= each.getValue().bytes();
        remove(each.getKey(), batch);
        if (store.copy(each.getKey()) == null) {
          still.remove(each.getKey());
          forget(each.getValue().version(), batch);
        }
      }
    }
    save(still, batch);
  }

  static void forget(long version, LocalBatch batch) {
    batch.position().forgottenSeq = Math.max(batch.position().forgottenSeq, version);
  }

  private void remove(long id, LocalBatch batch) {
    batch.writes().deleteEntry(Entries.key(PREFIX, id));
    batch.onPublish(() -> unindex(id));
  }

  private void save(IdSet all, LocalBatch batch) {
    batch.writes().putEntry(PUSHED_KEY, Entries.seal(PUSHED_KEY, all.writeTo(new ByteSink())));
    batch.onPublish(() -> pushedTo = all);
  }

  private void index(LocalCopy copy) {
    unindex(copy.id());
    // The entry of the in-memory index counts too.
    long weight = copy.bytes() + 128;
    byId.put(copy.id(), new Summary(copy.serverVersion(), weight, copy.record().references()));
    bytes += weight;
  }

  private void unindex(long id) {
    Summary old = byId.remove(id);
    bytes -= old == null ? 0 : old.bytes();
  }
}
