package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.merge.Splice;
import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Supplier;
import java.util.stream.IntStream;

/** Applies a {@link CollectionIntent} to a collection that someone else has changed. */
final class CollectionReplay {
  static final String SET = "holdfast.Set";

  private final BTree<RecordNode, Value> tree;
  private final EntryOrder.Lookup lookup;

  CollectionReplay(RecordTree nodes, long id, ObjectView view, EntryOrder order) {

    BTree.Entries entries =
        switch (view.typeOf(id)) {
          case SET -> BTree.Entries.KEYS;
          case "holdfast.List" -> BTree.Entries.VALUES;
          case "holdfast.Map" -> BTree.Entries.BOTH;
          default -> throw new UnrepeatableException("its nodes belong to no collection", null);
        };
    this.tree = new BTree<>(nodes.rootOf(id), entries);
    this.lookup = order.lookupIn(id, tree, view);
  }

  /** Applies the intent. Only a list needs outlines, and has steps to return. */
  List<ListEdits.Step> apply(
      CollectionIntent intent, ValueMerge merge, Supplier<ListOutlines> outlines) {
    if (tree.entries() == BTree.Entries.VALUES) {
      return onList(outlines.get(), merge);
    }
    if (tree.entries() == BTree.Entries.KEYS) {
      onSet(intent.removed(), intent.added(), merge::agreeOn);
    } else {
      onMap(intent, merge);
    }
    return List.of();
  }

  /** Refills a set after the order of its elements' ids has changed. */
  void resort() {
    List<Value> elements =
        IntStream.range(0, tree.size())
            .mapToObj(at -> Objects.requireNonNull(tree.at(at).key()))
            .toList();
    tree.clear();
    onSet(List.of(), elements, element -> {});
  }

  private void onSet(List<Value> removed, List<Value> added, Consumer<Value> agreed) {
    for (Value element : removed) {
      int position = lookup.positionOf(element);
      if (position >= 0) {
        tree.remove(position);
      } else {
        agreed.accept(element);
      }
    }

    for (Value element : added) {
      int position = lookup.positionOf(element);
      if (position < 0) {
        tree.insert(~position, element, null);
      } else {
        agreed.accept(element);
      }
    }
  }

  private void onMap(CollectionIntent intent, ValueMerge merge) {
    Map<Value, Value> base = byKey(intent.removed());
    Map<Value, Value> mine = byKey(intent.added());
    Set<Value> keys = new LinkedHashSet<>(base.keySet());
    keys.addAll(mine.keySet());
    for (Value key : keys) {
      int position = lookup.positionOf(key);
      Value theirs = position < 0 ? null : tree.value(position);
      Value merged = merge.underKey(key, base.get(key), mine.get(key), theirs);
      if (merged != null && !merged.equals(theirs) && !merged.equals(mine.get(key))) {
        // A resolver may have made it up.
        merged = lookup.normalize(merged);
      }
      if (position < 0) {
        if (merged != null) {
          tree.insert(~position, key, merged);
        }
      } else if (merged == null) {
        tree.remove(position);
      } else if (!FieldDeltas.isSame(merged, theirs)) {
        tree.set(position, merged);
      }
    }
  }

  /** Works backwards from the end, so that no change shifts the position of the next. */
  private List<ListEdits.Step> onList(ListOutlines outlines, ValueMerge merge) {
    CollectionIntent intent = outlines.intent();
    List<Value> theirs = outlines.theirs().items();
    int[] positions = outlines.theirs().positions();
    List<Splice> splices =
        merge.entries(
            intent.base(),
            intent.mine(),
            intent.origins(),
            theirs,
            index -> positions[index],
            CollectionReplay::entry);
    Set<Value> known = new HashSet<>(intent.mine());
    known.addAll(theirs);
    Deque<Splice> made = new ArrayDeque<>();
    for (int i = splices.size() - 1; i >= 0; i--) {
      Splice splice = splices.get(i);
      theirs.subList(splice.from(), splice.to()).forEach(CollectionReplay::entry);
      // A resolver may have made a value up.
      List<Value> content =
          splice.content().stream()
              .map(CollectionReplay::entry)
              .map(item -> known.contains(item) ? item : lookup.normalize(item))
              .toList();
      made.addFirst(
          new Splice(positions[splice.from()], positions[splice.to()], content, splice.replaces()));
      make(made.getFirst());
    }
    return Splice.stepsOf(List.copyOf(made));
  }

  private void make(Splice splice) {
    if (splice.replaces()) {
      tree.set(splice.from(), splice.content().get(0));
      return;
    }
    for (int position = splice.to() - 1; position >= splice.from(); position--) {
      tree.remove(position);
    }
    for (int i = 0; i < splice.content().size(); i++) {
      tree.insert(splice.from() + i, null, splice.content().get(i));
    }
  }

  private static Value entry(Value item) {
    if (Outline.nodeOf(item) >= 0) {
      throw new UnrepeatableException("both sides have rearranged the list", null);
    }
    return item;
  }

  private static Map<Value, Value> byKey(List<Value> pairs) {
    Map<Value, Value> map = new LinkedHashMap<>();
    pairs.stream()
        .map(pair -> ((Value.Array) pair).elements())
        .forEach(pair -> map.put(pair.get(0), pair.get(1)));
    return map;
  }
}
