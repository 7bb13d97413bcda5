package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.collections.EntryOrder;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigInteger;
import java.security.MessageDigest;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Objects;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a persistent collection in one state, whatever nodes they are in. Not thread-safe.
 */
final class TreeItems {
  static final String MAP = "holdfast.Map";
  static final String SET = "holdfast.Set";
  static final String LIST = "holdfast.List";

  /** More entries than this are never held at once. */
  private static final int MOST_LISTED = 32;

  private static final int ENTRIES_PER_WALK = 4_096;

  private final CollectionMerger structures;
  private final ObjectView view;
  private final long id;
  private final BTree<RecordNode, Value> tree;
  private final EntryOrder.Lookup lookup;

  TreeItems(CollectionMerger structures, ObjectView view, StoredObject collection) {
    this.structures = structures;
    this.view = view;
    this.id = collection.id();
    this.tree =
        open(
            switch (collection.type()) {
              case MAP -> BTree.Entries.BOTH;
              case SET -> BTree.Entries.KEYS;
              case LIST -> BTree.Entries.VALUES;
              default ->
                  throw new IllegalArgumentException(collection.type() + " is no collection");
            });
    this.lookup = structures.order().lookupIn(id, tree, view);
  }

  int size() {
    return tree.size();
  }

  /** Returns a map's value for a key, or a set's element. Returns null if there is none. */
  @Nullable Value find(Value key) {
    int position = positionOf(key);
    if (position < 0) {
      return null;
    }
    return tree.entries() == BTree.Entries.KEYS ? key : tree.value(position);
  }

  /** Returns the position of the first entry from a {@link ValueUse#bound} on. */
  int startOf(Value bound) {
    return bound instanceof Value.Array limit ? positionAt(limit, 0) : 0;
  }

  /** Returns the position after the last entry up to a bound. */
  int endOf(Value bound) {
    return bound instanceof Value.Array limit ? positionAt(limit, 1) : size();
  }

  /** Returns a few entries as an array, where a map's are pairs, and more of them as a digest. */
  Value between(int from, int to) {
    int end = Math.min(to, size());
    // A set's order may change when a push gives its elements their ids.
    boolean isOrdered = tree.entries() != BTree.Entries.KEYS;
    if (end - from <= MOST_LISTED) {
      Stream<Value> entries = IntStream.range(from, end).mapToObj(at -> entryAt(tree, at));
      return new Value.Array(
          (isOrdered ? entries : entries.sorted(Comparator.comparing(Digests::of, Arrays::compare)))
              .toList());
    }
    MessageDigest digest = Digests.start();
    BigInteger sum = BigInteger.ZERO;
    BTree<RecordNode, Value> walked = tree;
    for (int at = from; at < end; at++) {
      // A tree keeps each node that it has read.
      walked = (at - from) % ENTRIES_PER_WALK == 0 ? open(tree.entries()) : walked;
      Digests.add(entryAt(walked, at), digest);
      sum = isOrdered ? sum : sum.add(new BigInteger(1, digest.digest()));
    }
    return new Value.Bytes(isOrdered ? digest.digest() : sum.toByteArray());
  }

  private BTree<RecordNode, Value> open(BTree.Entries entries) {
    return new BTree<>(new RecordTree(view::find, structures.random()).rootOf(id), entries);
  }

  private int positionAt(Value.Array bound, int stepIfInclusive) {
    int position = positionOf(bound.elements().get(0));
    if (position < 0) {
      return ~position;
    }
    return position
        + (bound.elements().get(1).equals(Value.of(true)) ? stepIfInclusive : 1 - stepIfInclusive);
  }

  private int positionOf(Value key) {
    int position = lookup.positionOf(key);
    // The lookup does not know that a program has widened a set's numbers, which keep their places.
    if (position < ~0
        && tree.entries() == BTree.Entries.KEYS
        && StoredItems.widened(entryAt(tree, ~position - 1)).equals(StoredItems.widened(key))) {
      return ~position - 1;
    }
    return position;
  }

  private static Value entryAt(BTree<RecordNode, Value> tree, int position) {
    BTree.Slot<RecordNode, Value> slot = tree.at(position);
    return Objects.requireNonNull(
        switch (tree.entries()) {
          case KEYS -> slot.key();
          case VALUES -> slot.value();
          case BOTH ->
              Value.array(Objects.requireNonNull(slot.key()), Objects.requireNonNull(slot.value()));
        });
  }
}
