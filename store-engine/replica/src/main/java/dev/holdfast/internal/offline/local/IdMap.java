package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Translates between the server's ids and the replica's local ids, which never change while the
 * program uses them. Most objects have the same id on both sides. An object created here has a very
 * high local id and, once it is pushed, an {@link IdAlias}. A restored server gives ids out again,
 * so those ids get a new offset. An object without a server id is either not pushed yet or
 * <em>lost</em>. Thread-safe.
 */
public final class IdMap {
  /** Where the ids of objects created here start. No offset moves a server id this high. */
  public static final long FIRST_MADE_HERE = 255L << 40;

  private static final long GENERATION = 1L << 40;

  /** Marks the id that a program is shown for an object without a server id. */
  private static final long SHOWN_ONLY = 1L << 60;

  /** No server has this many objects, so the ranks from here on are free for lost ones. */
  private static final long LOST_RANKS = GENERATION / 2;

  private static final String KEY = "ids";
  private static final String ALIAS_PREFIX = "alias/";

  private final NavigableMap<Long, IdAlias> byLocal = new TreeMap<>();
  private final NavigableMap<Long, IdAlias> byServer = new TreeMap<>();

  /** The offset that makes a local id of a server id, by the first server id it applies to. */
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

  /** Returns the server's id of an object, or a negative number if the object has none. */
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

  /** Removes from a set the objects whose server ids are from {@code from} up to {@code to}. */
  public synchronized void removeBetween(IdSet locals, long from, long to) {
    long end = Math.min(to, GENERATION);
    for (long start = from; start < end; ) {
      long next = Math.min(end, Objects.requireNonNullElse(offsets.higherKey(start), end));
      // An object that was lost and made again keeps its local id, under another id on the server.
      removeRange(
          locals, start + offsetOf(start), next + offsetOf(start), id -> aliasOf(id) == null);
      start = next;
    }
    for (IdAlias alias :
        byServer.subMap(Objects.requireNonNullElse(byServer.floorKey(from), from), to).values()) {
      long shift = alias.local() - alias.server();
      removeRange(
          locals,
          Math.max(from, alias.server()) + shift,
          Math.min(end, alias.server() + alias.count()) + shift,
          id -> true);
    }
  }

  /**
   * Returns a number below {@link IdSet#ID_LIMIT} by which objects sort as they do on the server.
   * It is the server's id, if there is one. The others follow, as they will once they are pushed.
   */
  public long toRank(long local) {
    long server = toServer(local);
    return server >= 0 ? server : local < GENERATION ? LOST_RANKS + local : local;
  }

  /** The inverse of {@link #toRank}. */
  public long fromRank(long rank) {
    return rank >= GENERATION ? rank : rank >= LOST_RANKS ? rank - LOST_RANKS : toLocal(rank);
  }

  /** Returns the {@linkplain #toRank ranks} of many objects. Most are their own ids. */
  public synchronized IdSet ranksOf(IdSet locals) {
    IdSet moved = offsets.size() > 1 ? locals.copy() : locals.intersection(lost);
    for (long id = locals.next(GENERATION); id >= 0; id = locals.next(id + 1)) {
      moved.add(id);
    }
    byLocal
        .headMap(GENERATION)
        .values()
        .forEach(alias -> moved.addAll(alias.localIds().intersection(locals)));
    IdSet ranks = locals.minus(moved);
    moved.forEach(id -> ranks.add(toRank(id)));
    return ranks;
  }

  /** Returns whether the server made an object after it was restored. */
  public static boolean isSinceRestore(long local) {
    return local >= GENERATION && local < FIRST_MADE_HERE;
  }

  /** Returns the id to show the program: the server's id, or else an id that no server uses. */
  public long shown(long local) {
    long server = toServer(local);
    return server >= 0 ? server : SHOWN_ONLY + local;
  }

  /** The inverse of {@link #shown}. Returns a negative number if no object can have the id. */
  public long fromShown(long shown) {
    if (shown >= SHOWN_ONLY && shown - SHOWN_ONLY < IdSet.ID_LIMIT) {
      return shown - SHOWN_ONLY;
    }
    return shown >= 0 && shown < GENERATION ? toLocal(shown) : -1;
  }

  /** Returns the server's version that a copy is based on. */
  public synchronized long serverVersionOf(LocalCopy copy) {
    IdAlias alias = aliasOf(copy.id());
    return copy.serverVersion() == 0 && alias != null ? alias.version() : copy.serverVersion();
  }

  public void add(IdAlias alias, LocalBatch batch) {
    batch.putEntry(Entries.key(ALIAS_PREFIX, alias.local()), alias.writeTo(new ByteSink()));
    batch.onPublish(() -> link(alias));
  }

  /** Marks objects as lost, because the server has collected them. */
  public synchronized void lose(IdSet locals, LocalBatch batch) {
    cut(alias -> alias.localIds().minus(locals), batch);
    IdSet all = lost.copy();
    locals.forEach(
        local -> {
          if (local < FIRST_MADE_HERE) {
            all.add(local);
          }
        });
    save(offsets, all, batch);
  }

  /**
   * Notes that the server's ids from the given id on now name other objects.
   *
   * @return the objects that were lost, and may be back
   */
  public synchronized IdSet forgetFrom(long server, LocalBatch batch) {
    long offset = Collections.max(offsets.values()) + GENERATION;
    if (offset == FIRST_MADE_HERE) {
      throw StoreException.invalid(
          "this replica has followed 254 restores, and can follow no more; use a new directory");
    }
    cut(
        alias ->
            IdSet.range(
                alias.local(), alias.local() + Math.min(alias.count(), server - alias.server())),
        batch);
    NavigableMap<Long, Long> next = new TreeMap<>(offsets.headMap(server));
    next.put(server, offset);
    save(next, new IdSet(), batch);
    return lost;
  }

  /**
   * Clears the lost objects and returns them. The server may have been put back to before it
   * collected them, which no commit number shows.
   */
  public synchronized IdSet doubtLosses(LocalBatch batch) {
    if (!lost.isEmpty()) {
      save(offsets, new IdSet(), batch);
    }
    return lost;
  }

  /** Drops the aliases that cover no known object. */
  public synchronized void keepOnly(IdSet known, LocalBatch batch) {
    cut(
        alias -> alias.localIds().intersection(known).isEmpty() ? new IdSet() : alias.localIds(),
        batch);
  }

  private void cut(Function<IdAlias, IdSet> keeper, LocalBatch batch) {
    for (IdAlias alias : byLocal.values()) {
      IdSet kept = keeper.apply(alias);
      if (kept.size() < alias.count()) {
        batch.deleteEntry(Entries.key(ALIAS_PREFIX, alias.local()));
        batch.onPublish(() -> unlink(alias));
        List<IdAlias> rest = new ArrayList<>();
        kept.forEach(
            local ->
                IdAlias.append(
                    rest, local, alias.server() + local - alias.local(), alias.version()));
        rest.forEach(part -> add(part, batch));
      }
    }
  }

  private void save(NavigableMap<Long, Long> nextOffsets, IdSet nextLost, LocalBatch batch) {
    ByteSink out = nextLost.writeTo(new ByteSink());
    nextOffsets.forEach((from, offset) -> out.putUnsigned(from).putUnsigned(offset));
    batch.putEntry(KEY, out);
    batch.onPublish(
        () -> {
          synchronized (this) {
            offsets = nextOffsets;
            lost = nextLost;
          }
        });
  }

  /** The range may be far too wide to make a set of it. */
  private static void removeRange(IdSet ids, long from, long to, LongPredicate applies) {
    for (long id = ids.next(from); id >= 0 && id < to; id = ids.next(id + 1)) {
      if (applies.test(id)) {
        ids.remove(id);
      }
    }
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
