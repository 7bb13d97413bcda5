package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * Translates between the server's ids and the replica's, which never change under the program. Most
 * are the same. An object made here has a very high one and, once it is pushed, an {@link IdAlias}.
 * After a restore the server gives ids out again, so those get a new offset. An object without a
 * server id is either not pushed yet or <em>lost</em>. Thread-safe.
 */
public final class IdMap {
  /** No server id is translated to this or above. */
  public static final long FIRST_MADE_HERE = 255L << 40;

  private static final long GENERATION = 1L << 40;

  /** Marks the id that a program is shown for an object without a server id. */
  private static final long SHOWN_ONLY = 1L << 60;

  private static final String KEY = "ids";
  private static final String ALIAS_PREFIX = "alias/";

  private final NavigableMap<Long, IdAlias> byLocal = new TreeMap<>();
  private final NavigableMap<Long, IdAlias> byServer = new TreeMap<>();

  /** What is added to the server ids from each key on. */
  private NavigableMap<Long, Long> offsets = new TreeMap<>(Map.of(0L, 0L));

  private IdSet lost = new IdSet();

  IdMap(Entries entries) {
    entries.forEach(ALIAS_PREFIX, (key, in) -> link(IdAlias.readFrom(in)));
    ByteSource in = entries.find(KEY);
    if (in != null) {
      lost = IdSet.readFrom(in);
      while (!in.atEnd()) {
        offsets.put(in.nextUnsigned(), in.nextUnsigned());
      }
    }
  }

  public synchronized long toLocal(long server) {
    Map.Entry<Long, IdAlias> run = byServer.floorEntry(server);
    if (run != null && server - run.getKey() < run.getValue().count()) {
      return run.getValue().local() + server - run.getKey();
    }
    return server + offsetOf(server);
  }

  /** Negative if it has none. */
  public synchronized long toServer(long local) {
    IdAlias alias = aliasOf(local);
    if (alias != null) {
      return alias.server() + local - alias.local();
    }
    long server = local % GENERATION;
    return server + offsetOf(server) == local && !lost.contains(local) ? server : -1;
  }

  public boolean isOnServer(long local) {
    return toServer(local) >= 0;
  }

  /** The server's id, or else one that no server gives out. */
  public long shown(long local) {
    long server = toServer(local);
    return server >= 0 ? server : SHOWN_ONLY + local;
  }

  /** The inverse of {@link #shown}; negative if there can be no such object. */
  public long fromShown(long shown) {
    if (shown >= SHOWN_ONLY && shown - SHOWN_ONLY < IdSet.ID_LIMIT) {
      return shown - SHOWN_ONLY;
    }
    return shown >= 0 && shown < GENERATION ? toLocal(shown) : -1;
  }

  /** The version of the server's that a copy starts from. */
  public synchronized long serverVersionOf(LocalCopy copy) {
    IdAlias alias = aliasOf(copy.id());
    return copy.serverVersion() == 0 && alias != null ? alias.version() : copy.serverVersion();
  }

  public void add(IdAlias alias, LocalBatch change) {
    change.putEntry(Entries.key(ALIAS_PREFIX, alias.local()), alias.writeTo(new ByteSink()));
    change.onPublish(() -> link(alias));
  }

  /** The server has collected these. */
  public synchronized void lose(IdSet locals, LocalBatch change) {
    cut(alias -> alias.localIds().minus(locals), change);
    IdSet all = lost.copy();
    locals.forEach(
        local -> {
          if (local < FIRST_MADE_HERE) {
            all.add(local);
          }
        });
    save(offsets, all, change);
  }

  /**
   * The server's ids from this one on name other objects now.
   *
   * @return the objects that were lost, and may be back
   */
  public synchronized IdSet forgetFrom(long server, LocalBatch change) {
    long offset = Collections.max(offsets.values()) + GENERATION;
    if (offset == FIRST_MADE_HERE) {
      throw new StoreException(
          ErrorCode.INVALID,
          "this replica has followed 254 restores, and can follow no more; use a new directory");
    }
    cut(
        alias ->
            IdSet.range(
                alias.local(), alias.local() + Math.min(alias.count(), server - alias.server())),
        change);
    NavigableMap<Long, Long> next = new TreeMap<>(offsets.headMap(server));
    next.put(server, offset);
    save(next, new IdSet(), change);
    return lost;
  }

  /**
   * The server may have been put back to before it collected them, which no commit number shows.
   *
   * @return the objects that were lost, and may be back
   */
  public synchronized IdSet doubtLosses(LocalBatch change) {
    if (!lost.isEmpty()) {
      save(offsets, new IdSet(), change);
    }
    return lost;
  }

  /** Drops the aliases of which no object is known any more. */
  public synchronized void keepOnly(IdSet known, LocalBatch change) {
    cut(
        alias -> alias.localIds().intersection(known).isEmpty() ? new IdSet() : alias.localIds(),
        change);
  }

  private void cut(Function<IdAlias, IdSet> keeper, LocalBatch change) {
    for (IdAlias alias : byLocal.values()) {
      IdSet kept = keeper.apply(alias);
      if (kept.size() < alias.count()) {
        change.deleteEntry(Entries.key(ALIAS_PREFIX, alias.local()));
        change.onPublish(() -> unlink(alias));
        List<IdAlias> rest = new ArrayList<>();
        kept.forEach(
            local ->
                IdAlias.append(
                    rest, local, alias.server() + local - alias.local(), alias.version()));
        rest.forEach(part -> add(part, change));
      }
    }
  }

  private void save(NavigableMap<Long, Long> nextOffsets, IdSet nextLost, LocalBatch change) {
    ByteSink out = nextLost.writeTo(new ByteSink());
    nextOffsets.forEach((from, offset) -> out.putUnsigned(from).putUnsigned(offset));
    change.putEntry(KEY, out);
    change.onPublish(
        () -> {
          synchronized (this) {
            offsets = nextOffsets;
            lost = nextLost;
          }
        });
  }

  private long offsetOf(long server) {
    return Objects.requireNonNull(offsets.floorEntry(server)).getValue();
  }

  private @Nullable IdAlias aliasOf(long local) {
    Map.Entry<Long, IdAlias> run = byLocal.floorEntry(local);
    return run != null && local - run.getKey() < run.getValue().count() ? run.getValue() : null;
  }

  private synchronized void link(IdAlias alias) {
    byLocal.put(alias.local(), alias);
    byServer.put(alias.server(), alias);
  }

  private synchronized void unlink(IdAlias alias) {
    byLocal.remove(alias.local());
    byServer.remove(alias.server());
  }
}
