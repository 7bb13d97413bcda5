package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Places keys whose order only the program knows. One pass over the present tree finds keys by
 * their stored form. A key that comes back belongs between two entries that are neighbours now, and
 * that were on either side of it before. Any other place is not certain. For one use.
 */
final class NeighbourOrder implements EntryOrder {
  /** How many entries on each side of a key may have gone, for its place still to be found. */
  private static final int REACH = 64;

  /** Where a key is or belongs in the tree before any change. The rank orders those in one gap. */
  private record Spot(Value key, int position, boolean isThere, int rank) {}

  private final CollectionIntent intent;
  private final Outline earlier;
  private final RecordNode earlierRoot;

  /** The earlier positions of the keys that come back, and of the keys around them. */
  private final Map<Value, Integer> ranks = new HashMap<>();

  private final NavigableMap<Integer, Value> returning = new TreeMap<>();
  private final Set<Value> sought = new HashSet<>();
  private final Set<Value> leaving = new HashSet<>();
  private final Map<Value, Spot> spots = new HashMap<>();
  private int position;

  /** The rank of the last key that the pass met and that stays, or null if it has none. */
  private @Nullable Integer lastRank = -1;

  /** {@code earlier} outlines the tree that the intent leads to. */
  NeighbourOrder(CollectionIntent intent, Outline earlier, RecordNode earlierRoot) {
    this.intent = intent;
    this.earlier = earlier;
    this.earlierRoot = earlierRoot;
  }

  @Override
  public Lookup lookupIn(long collection, BTree<RecordNode, Value> tree, ObjectView view) {
    UnaryOperator<Value> keyOf =
        entry ->
            tree.entries() == BTree.Entries.BOTH && entry instanceof Value.Array pair
                ? pair.elements().get(0)
                : entry;
    intent.removed().forEach(entry -> leaving.add(keyOf.apply(entry)));
    sought.addAll(leaving);
    Set<Value> added = new HashSet<>(intent.added());
    int[] positions = earlier.positions();
    for (int i = 0; i < earlier.items().size(); i++) {
      Value item = earlier.items().get(i);
      if (added.contains(item) && !leaving.remove(keyOf.apply(item))) {
        returning.put(positions[i], keyOf.apply(item));
      }
    }
    sought.addAll(returning.values());
    rankNeighbours(new BTree<>(earlierRoot, tree.entries()));
    if (tree.root().height() > Outline.TALLEST) {
      throw tree.root().mismatch();
    }
    pass(tree.root().id(), tree.root().height(), view, new IdSet());
    closeGap(Integer.MAX_VALUE);
    if (position != tree.size()) {
      throw tree.root().mismatch();
    }
    if (!spots.keySet().containsAll(returning.values())) {
      throw new UnrepeatableException(
          "entries were added where a removed one belongs, and only the program knows their order",
          null);
    }
    return new Shifting(tree, spots.values());
  }

  private void rankNeighbours(BTree<RecordNode, Value> tree) {
    long next = 0;
    for (int rank : returning.keySet()) {
      long end = Math.min(rank + REACH + 1L, tree.size());
      for (next = Math.max(next, rank - REACH); next < end; next++) {
        ranks.put(Objects.requireNonNull(tree.at((int) next).key()), (int) next);
      }
    }
  }

  /** Recurses once for each level of the tree, and keeps no node. */
  private void pass(long node, int height, ObjectView view, IdSet seen) {
    if (!seen.add(node)) {
      throw earlierRoot.mismatch();
    }
    Map<String, Value> fields = TreeDifference.fieldsOf(node, view);
    if (height > 0) {
      RecordNode.childrenIn(fields).forEach(child -> pass(child, height - 1, view, seen));
    } else {
      RecordNode.keysIn(fields).forEach(this::meet);
    }
  }

  private void meet(Value key) {
    if (!leaving.contains(key)) {
      closeGap(ranks.get(key));
    }
    if (sought.contains(key)) {
      spots.put(key, new Spot(key, position, true, Integer.MAX_VALUE));
    }
    position++;
  }

  private void closeGap(@Nullable Integer rank) {
    if (lastRank != null && rank != null && lastRank < rank) {
      Map<Integer, Value> between = returning.subMap(lastRank, false, rank, false);
      between.forEach((own, key) -> spots.putIfAbsent(key, new Spot(key, position, false, own)));
      between.clear();
    }
    lastRank = rank;
  }

  /** Follows the tree as it changes: an entry comes or goes only where the last key was sought. */
  private static final class Shifting implements Lookup {
    private final BTree<RecordNode, Value> tree;
    private final List<Spot> spots;
    private final Map<Value, Integer> indexes = new HashMap<>();

    /** A Fenwick tree of the growth at each spot. */
    private final int[] growth;

    private int size;
    private int last = -1;

    Shifting(BTree<RecordNode, Value> tree, Collection<Spot> spots) {
      this.tree = tree;
      this.size = tree.size();
      this.spots =
          spots.stream()
              .sorted(Comparator.comparingInt(Spot::position).thenComparingInt(Spot::rank))
              .toList();
      this.spots.forEach(spot -> indexes.put(spot.key(), indexes.size()));
      this.growth = new int[spots.size() + 1];
    }

    @Override
    public int positionOf(Value key) {
      for (int i = last + 1; i > 0 && i < growth.length; i += i & -i) {
        growth[i] += tree.size() - size;
      }
      size = tree.size();
      last = indexes.getOrDefault(key, -1);
      if (last < 0) {
        // It has gone since, and it does not come back.
        return ~0;
      }
      int shifted = spots.get(last).position();
      for (int i = last; i > 0; i -= i & -i) {
        shifted += growth[i];
      }
      return spots.get(last).isThere() ? shifted : ~shifted;
    }

    @Override
    public Value normalize(Value value) {
      return value;
    }
  }
}
