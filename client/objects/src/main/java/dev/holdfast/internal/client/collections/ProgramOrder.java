package dev.holdfast.internal.client.collections;

import dev.holdfast.PersistentMap;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.engine.tree.BTree;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.offline.collections.EntryOrder;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.Comparator;
import java.util.function.LongUnaryOperator;
import java.util.function.ToIntFunction;
import org.jspecify.annotations.Nullable;

/**
 * Tells a merge where a key belongs in a persistent map or set, by loading the keys and comparing
 * them as the program does. Thread-safe.
 *
 * @param serverIds gives the id that an object has or will have on the server
 */
public record ProgramOrder(Mapping mapping, LongUnaryOperator serverIds) implements EntryOrder {
  @Override
  public ToIntFunction<Value> searchOf(
      StoredObject collection, BTree<RecordNode, Value> tree, ObjectView view) {
    DetachedObjects objects = new DetachedObjects(mapping, view);
    if (tree.entries() == BTree.Entries.KEYS) {
      SetKeys elements = new SetKeys(this, tree, objects);
      return key -> objects.run(() -> elements.find(objects.decode(key)));
    }
    return key ->
        objects.run(
            () -> {
              PersistentMap<?, ?> map =
                  (PersistentMap<?, ?>)
                      objects.object(new Value.Ref(collection.id()), PersistentMap.class);
              @SuppressWarnings("unchecked") // the map's comparator takes the map's keys
              Comparator<Object> order = (Comparator<Object>) map.comparator();
              Object sought = objects.decode(key);
              return tree.search(other -> MapRange.compare(order, sought, objects.decode(other)));
            });
  }

  private record SetKeys(ProgramOrder order, BTree<RecordNode, Value> tree, DetachedObjects objects)
      implements PositionProbe.Elements {
    int find(@Nullable Object element) {
      return PositionProbe.find(this, element, placeOf(element));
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
    public ElementPosition placeOf(@Nullable Object element) {
      return new ElementPosition(
          element, object -> order.serverIds().applyAsLong(objects.idOf(object)));
    }

    @Override
    public boolean hasUnknownComponents(Record value) {
      return order.mapping().hasUnknownComponents(value);
    }
  }
}
