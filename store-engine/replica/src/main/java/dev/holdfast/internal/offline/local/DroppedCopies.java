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
 * The last copies of the objects that this replica pushed changes to and has dropped since. If the
 * server is restored to before them, they are all that is left of those changes. They do not count
 * against the replica's limit, and have a bound of their own. Guarded by the store's lock.
 */
public final class DroppedCopies {
  private static final String PUSHED_KEY = "pushed";
  private static final String PREFIX = "dropped/";
  private static final int MOST_BYTES = 32 << 20;

  @SuppressWarnings("ArrayRecordComponent") // never compared
  private record Summary(long version, long bytes, long[] references) {}

  private final Entries entries;
  private final Map<Long, Summary> byId = new TreeMap<>();

  /** The objects that it has pushed a change to, as long as it has a copy of them here or there. */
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

  /** The server has taken a commit. */
  public void notePush(LocalCommit commit, LocalBatch change) {
    IdSet all = commit.created().copy();
    commit.edits().keySet().forEach(all::add);
    if (!all.minus(pushedTo).isEmpty()) {
      all.addAll(pushedTo);
      save(all, change);
    }
  }

  /** They and what they refer to, whose ids must stay translatable. */
  public IdSet mentioned() {
    IdSet ids = new IdSet();
    byId.forEach(
        (id, summary) -> {
          ids.add(id);
          Arrays.stream(summary.references()).forEach(ids::add);
        });
    return ids;
  }

  /** Those that are newer than a commit of the server's become copies again. Returns their ids. */
  public IdSet bringBack(long afterSeq, LocalStore store, LocalBatch change) {
    IdSet back = new IdSet();
    byId.forEach(
        (id, summary) -> {
          if (summary.version() > afterSeq) {
            if (store.copy(id) == null) {
              LocalCopy copy =
                  LocalCopy.decode(id, entries.require(Entries.key(PREFIX, id)).nextBytes());
              StoredObject object = store.decode(copy);
              change.insert(
                  new StoredObject(id, object.type(), summary.version(), object.fields()),
                  change.seq());
              back.add(id);
            }
            remove(id, change);
          }
        });
    return back;
  }

  /** A copy is about to be dropped. */
  void keep(LocalCopy copy, IdMap ids, LocalBatch change) {
    if (copy.isStub() || !pushedTo.contains(copy.id()) || !ids.isOnServer(copy.id())) {
      return;
    }
    LocalCopy last = new LocalCopy(copy.record(), ids.serverVersionOf(copy), false);
    if (copy.bytes() > MOST_BYTES / 128 || bytes > 2L * MOST_BYTES) {
      forget(last.serverVersion(), change);
      return;
    }
    String key = Entries.key(PREFIX, copy.id());
    change.writes().putEntry(key, Entries.seal(key, new ByteSink().putBytes(last.encode())));
    change.onPublish(() -> index(last));
  }

  boolean isOverLimit() {
    return bytes > MOST_BYTES;
  }

  /** Forgets the oldest versions, which are the likeliest to be in a backup. */
  void trim(LocalStore store, LocalBatch change) {
    IdSet still = pushedTo.copy();
    long excess = bytes - MOST_BYTES * 3L / 4;
    List<Map.Entry<Long, Summary>> oldestFirst = new ArrayList<>(byId.entrySet());
    oldestFirst.sort(Comparator.comparingLong(each -> each.getValue().version()));
    for (Map.Entry<Long, Summary> each : oldestFirst) {
      if (excess > 0) {
        excess -= each.getValue().bytes();
        remove(each.getKey(), change);
        if (store.copy(each.getKey()) == null) {
          still.remove(each.getKey());
          forget(each.getValue().version(), change);
        }
      }
    }
    save(still, change);
  }

  private static void forget(long version, LocalBatch change) {
    change.position().forgottenSeq = Math.max(change.position().forgottenSeq, version);
  }

  private void remove(long id, LocalBatch change) {
    change.writes().deleteEntry(Entries.key(PREFIX, id));
    change.onPublish(() -> unindex(id));
  }

  private void save(IdSet all, LocalBatch change) {
    change.writes().putEntry(PUSHED_KEY, Entries.seal(PUSHED_KEY, all.writeTo(new ByteSink())));
    change.onPublish(() -> pushedTo = all);
  }

  private void index(LocalCopy copy) {
    unindex(copy.id());
    // The index in memory counts too.
    long weight = copy.bytes() + 128;
    byId.put(copy.id(), new Summary(copy.serverVersion(), weight, copy.record().references()));
    bytes += weight;
  }

  private void unindex(long id) {
    Summary old = byId.remove(id);
    bytes -= old == null ? 0 : old.bytes();
  }
}
