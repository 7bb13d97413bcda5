package dev.holdfast.internal.client.collections;

import dev.holdfast.PersistentMap;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.engine.collections.EntryOrder;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.store.Value;
import java.util.Comparator;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * Tells a merge where a key belongs in a persistent map or set, by loading the keys and comparing
 * them as the program does. Thread-safe.
 *
 * @param serverIds gives the id that an object has or will have on the server
 */
public record ProgramOrder(Mapping mapping, LongUnaryOperator serverIds) implements EntryOrder {
  @Override
  public Lookup lookupIn(long collection, BTree<RecordNode, Value> tree, ObjectView view) {
    return new Keys(mapping, collection, tree, new DetachedObjects(mapping, serverIds, view));
  }

  private record Keys(
      Mapping mapping, long collection, BTree<RecordNode, Value> tree, DetachedObjects objects)
      implements Lookup, PositionProbe.Elements {
    @Override
    public int positionOf(Value key) {
      return objects.run(() -> find(objects.decode(key)));
    }

    @Override
    public Value normalize(Value value) {
      return objects.run(() -> objects.reload(value));
    }

    @Override
    public int size() {
      return tree.size();
    }

    @Override
    public int search(BTree.Probe<Object> probe) {
      return tree.search(key -> probe.compareTo(objects.decode(key)));
    }

    @Override
    public @Nullable Object at(int position) {
      return objects.decode(tree.at(position).key());
    }

    @Override
    public boolean hasUnknownComponents(Record value) {
      return mapping.hasUnknownComponents(value);
    }

    @SuppressWarnings("unchecked") // the map's comparator takes the map's keys
    private int find(@Nullable Object key) {
      if (tree.entries() == BTree.Entries.KEYS) {
        return PositionProbe.find(this, key, new ElementPosition(key));
      }
      Object map = objects.object(new Value.Ref(collection), PersistentMap.class);
      Comparator<Object> order = ((PersistentMap<Object, ?>) map).comparator();
      return search(other -> MapRange.compare(order, key, other));
    }
  }
}
