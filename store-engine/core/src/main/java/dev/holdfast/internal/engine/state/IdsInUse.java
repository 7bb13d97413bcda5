package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.List;

/**
 * The ids that are in use. An id below {@link StorePosition#nextId} is <em>readable</em>,
 * <em>doomed</em> or swept. A doomed id is staged or condemned, and its record is deleted unless a
 * commit reveals it.
 *
 * <p>The {@link Store}'s lock guards the sets. Only the writer changes them, so the writer may read
 * them without the lock.
 */
public final class IdsInUse {
  private static final String PREFIX = "ids/";

  /** How many ids share an entry. */
  public static final long BLOCK = 1 << 16;

  private final IdSet readable;
  private final IdSet doomed = new IdSet();

  private IdsInUse(IdSet readable) {
    this.readable = readable;
  }

  /** The readable ids of a storage that no engine has open. */
  public static IdSet readableIn(Entries entries, long nextId) {
    return load(entries, nextId).readable;
  }

  static IdsInUse load(Entries entries, long nextId) {
    IdsInUse idsInUse = new IdsInUse(IdSet.range(0, nextId));
    entries.forEach(
        PREFIX,
        (key, in) -> {
          idsInUse.readable.removeAll(IdSet.readFrom(in));
          idsInUse.doomed.addAll(IdSet.readFrom(in));
        });
    return idsInUse;
  }

  IdSet readable() {
    return readable;
  }

  IdSet doomed() {
    return doomed;
  }

  /** Stores the ids that are <em>not</em> readable, so that an ordinary commit writes nothing. */
  void save(Change change, long nextId, WriteBatch writes) {
    IdSet touched = new IdSet();
    for (IdSet ids : List.of(change.hidden, change.revealed, change.swept, change.skipped)) {
      ids.forEachBlock(BLOCK, touched::add);
    }
    touched.forEach(
        block -> {
          IdSet ids = IdSet.range(block * BLOCK, Math.min(nextId, (block + 1) * BLOCK));
          IdsInUse next = new IdsInUse(readable.intersection(ids));
          next.doomed.addAll(doomed.intersection(ids));
          next.apply(change.within(ids));
          saveBlock(block, ids.minus(next.readable), next.doomed, writes);
        });
  }

  /** Stores which ids of one block are unreadable, and which of these are doomed. */
  public static void saveBlock(long block, IdSet unreadable, IdSet doomed, WriteBatch writes) {
    String key = Entries.key(PREFIX, block);
    writes.putEntry(key, Entries.seal(key, doomed.writeTo(unreadable.writeTo(new ByteSink()))));
  }

  void apply(Change change) {
    readable.addAll(change.created);
    readable.addAll(change.revealed);
    readable.removeAll(change.hidden);
    doomed.addAll(change.hidden);
    doomed.removeAll(change.revealed);
    doomed.removeAll(change.swept);
  }

  /**
   * The changes that one batch makes to the ids in use.
   *
   * @param hidden the ids that are staged or condemned
   * @param revealed the ids that were staged earlier, and are now committed
   * @param skipped the ids that a mirror has no copy of
   */
  record Change(IdSet created, IdSet hidden, IdSet revealed, IdSet swept, IdSet skipped) {
    Change() {
      this(new IdSet(), new IdSet(), new IdSet(), new IdSet(), new IdSet());
    }

    Change within(IdSet ids) {
      return new Change(
          created.intersection(ids),
          hidden.intersection(ids),
          revealed.intersection(ids),
          swept.intersection(ids),
          skipped.intersection(ids));
    }
  }
}
