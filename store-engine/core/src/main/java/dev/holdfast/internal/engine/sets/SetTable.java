package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.keys.KeyCursor;
import dev.holdfast.internal.engine.keys.KeyEntry;
import dev.holdfast.internal.engine.keys.KeyTable;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.SetStatus;
import java.util.Arrays;
import java.util.BitSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * The indexed sets of a store in one state. A published table never changes and is thread-safe. Its
 * pages stay in storage while a view or a lease has it, and while the writer's job runs.
 */
public final class SetTable {
  /** Tells how the members in a kept state differ from later ones. */
  public interface Earlier {
    long seq();

    /** Returns the first of these blocks that has changed since, as it was, or null. */
    @Nullable MemberBlock firstChanged(long set, long fromBlock, long toBlock);
  }

  private final SetStore store;
  private final KeyTable keys;
  private final IdSet ids;
  private final IdSet building;
  private final boolean isFixed;
  private final @Nullable Earlier earlier;
  private volatile @Nullable SetIndexes lastRead;

  /** {@code isFixed} is false for a table whose newest layer can still change. */
  SetTable(SetStore store, KeyTable keys, IdSet ids, IdSet building, boolean isFixed) {
    this(store, keys, ids, building, isFixed, null);
  }

  private SetTable(
      SetStore store,
      KeyTable keys,
      IdSet ids,
      IdSet building,
      boolean isFixed,
      @Nullable Earlier earlier) {
    this.earlier = earlier;
    this.store = store;
    this.keys = keys;
    this.ids = ids;
    this.building = building;
    this.isFixed = isFixed;
  }

  /**
   * Returns the members in an earlier state, for one thread. It has no indexes, so queries scan.
   * Its {@link #ids} include later sets, without members, and it cannot tell {@link
   * #membershipsOf}.
   */
  public SetTable asOf(Earlier state) {
    return new SetTable(store, keys, ids, new IdSet(), false, state);
  }

  public KeyTable keys() {
    return keys;
  }

  /** The sets, including those that are condemned but not swept. The caller must not change it. */
  public IdSet ids() {
    return ids;
  }

  /** The sets with an index that is building. The caller must not change it. */
  public IdSet building() {
    return building;
  }

  public boolean isSet(long id) {
    return ids.contains(id);
  }

  /** Returns no indexes for an object that is no set. */
  public SetIndexes indexesOf(long set) {
    SetIndexes indexes = lastRead;
    if (indexes == null || indexes.set() != set) {
      byte[] value = earlier == null ? keys.get(SetKeys.of(SetKeys.INDEXES, set)) : null;
      indexes = value == null ? new SetIndexes(set, List.of()) : store.decode(set, value);
      lastRead = isFixed ? indexes : null;
    }
    return indexes;
  }

  public SetSize sizeOf(long set) {
    SetSize latest = SetSize.decode(keys.get(SetKeys.of(SetKeys.SIZE, set)));
    if (earlier == null || latest.seq() <= earlier.seq()) {
      return latest;
    }
    long[] members = {0};
    forEachBlock(
        set,
        0,
        block -> {
          members[0] += block.bits().cardinality();
          return true;
        });
    return new SetSize(members[0], earlier.seq());
  }

  public SetStatus statusOf(long set) {
    Map<String, SetStatus.Index> byName = new LinkedHashMap<>();
    indexesOf(set).all().forEach(index -> byName.put(index.keys().name(), index.status()));
    return new SetStatus(sizeOf(set).members(), byName);
  }

  /** Visits a set's blocks, from the one with this id on, for as long as the visitor says so. */
  public void forEachBlock(long set, long fromId, Predicate<MemberBlock> visitor) {
    if (!isSet(set) || fromId >= IdSet.ID_LIMIT) {
      return;
    }
    long first = Math.max(fromId, 0) / MemberBlock.IDS;
    KeyCursor blocks =
        keys.scan(
            SetKeys.range(SetKeys.MEMBERS, set).atLeast(SetKeys.of(SetKeys.MEMBERS, set, first)));
    MemberBlock latest = nextOf(blocks);
    for (long next = first; ; ) {
      MemberBlock changed =
          firstChanged(set, next, latest == null ? IdSet.ID_LIMIT : latest.block());
      MemberBlock block = changed != null ? changed : latest;
      if (block == null || !visitor.test(block)) {
        return;
      }
      if (latest != null && latest.block() == block.block()) {
        latest = nextOf(blocks);
      }
      next = block.block() + 1;
    }
  }

  /** Visits the members in ascending order. An object that is no set has none. */
  public void forEachMember(long set, LongConsumer visitor) {
    if (isSet(set)) {
      forEachBlock(
          set,
          0,
          block -> {
            Arrays.stream(block.ids()).forEach(visitor);
            return true;
          });
    }
  }

  /**
   * Visits a set's members from their second copy, which is by block. It is for a damaged table.
   */
  public void forEachMemberByBlock(long set, LongConsumer visitor) {
    keys.scan(SetKeys.range(SetKeys.SETS))
        .filter(entry -> SetKeys.numberIn(entry.key(), 1) == set)
        .forEach(
            entry ->
                Arrays.stream(
                        MemberBlock.decode(SetKeys.numberIn(entry.key(), 0), entry.value()).ids())
                    .forEach(visitor));
  }

  /** Returns up to {@code limit} members, ascending from an id. */
  public long[] members(long set, long fromId, int limit) {
    LongList found = new LongList();
    forEachBlock(
        set,
        fromId,
        block -> {
          Arrays.stream(block.ids())
              .filter(id -> id >= fromId)
              .limit((long) limit - found.size())
              .forEach(found::add);
          return found.size() < limit;
        });
    return found.toArray();
  }

  public IdSet membersAmong(long set, IdSet candidates) {
    IdSet members = new IdSet();
    candidates.forEachBlock(
        MemberBlock.IDS, block -> addAmong(blockOf(set, block), candidates, members));
    return members;
  }

  /** Returns for each set that has any of these objects which of them it has. */
  public NavigableMap<Long, IdSet> membershipsOf(IdSet objects) {
    NavigableMap<Long, IdSet> bySet = new TreeMap<>();
    objects.forEachBlock(
        MemberBlock.IDS,
        block ->
            keys.scan(SetKeys.range(SetKeys.SETS, block))
                .forEach(
                    entry ->
                        addAmong(
                            MemberBlock.decode(block, entry.value()),
                            objects,
                            bySet.computeIfAbsent(
                                SetKeys.numberIn(entry.key(), 1), set -> new IdSet()))));
    bySet.values().removeIf(IdSet::isEmpty);
    return bySet;
  }

  /** Returns a test that drops the keys of indexes that are gone. It takes ascending keys. */
  public Predicate<KeyEntry> liveKeys() {
    return new Predicate<>() {
      private long lastNumber = -1;
      private boolean isLive;

      @Override
      public boolean test(KeyEntry entry) {
        if (entry.key()[0] != SetKeys.INDEX) {
          return true;
        }
        long number = SetKeys.numberIn(entry.key(), 1);
        if (number != lastNumber) {
          lastNumber = number;
          isLive = indexesOf(SetKeys.numberIn(entry.key(), 0)).kept(number) != null;
        }
        return isLive;
      }
    };
  }

  /** Refuses an object that is no set. */
  public void checkSet(long id) {
    if (!isSet(id)) {
      throw StoreException.invalid(
          "object %d is no indexed set; only an object that was created with the type \"%s\" has members"
              .formatted(id, IndexDefinition.SET_TYPE));
    }
  }

  public MemberBlock blockOf(long set, long block) {
    MemberBlock changed = firstChanged(set, block, block);
    if (changed != null) {
      return changed;
    }
    byte[] value = keys.get(SetKeys.of(SetKeys.MEMBERS, set, block));
    return value == null ? MemberBlock.empty(block) : MemberBlock.decode(block, value);
  }

  SetStore store() {
    return store;
  }

  /** Returns this table with other keys, which may still change. */
  SetTable with(KeyTable others) {
    return new SetTable(store, others, ids, building, false);
  }

  private @Nullable MemberBlock firstChanged(long set, long fromBlock, long toBlock) {
    return earlier == null ? null : earlier.firstChanged(set, fromBlock, toBlock);
  }

  private static @Nullable MemberBlock nextOf(KeyCursor blocks) {
    KeyEntry entry = blocks.next();
    return entry == null
        ? null
        : MemberBlock.decode(SetKeys.numberIn(entry.key(), 1), entry.value());
  }

  private static void addAmong(MemberBlock block, IdSet candidates, IdSet found) {
    BitSet both = MemberBlock.bitsOf(candidates, block.block());
    both.and(block.bits());
    both.stream().forEach(bit -> found.add(block.firstId() + bit));
  }
}
