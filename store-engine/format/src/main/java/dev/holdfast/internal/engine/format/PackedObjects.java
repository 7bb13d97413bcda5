package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.AbstractList;
import java.util.List;

/** The objects of a graph, which become {@link StoredObject}s only on demand. */
public final class PackedObjects extends AbstractList<StoredObject> {
  private final List<PackedObject> packed;

  /** The list is not copied. */
  public PackedObjects(List<PackedObject> packed) {
    this.packed = packed;
  }

  /** Returns the objects of any service's graph. The caller must not change the list. */
  public static List<PackedObject> in(Graph graph) {
    return graph.objects() instanceof PackedObjects objects
        ? objects.packed
        : graph.objects().stream().map(PackedObject::of).toList();
  }

  @Override
  public int size() {
    return packed.size();
  }

  @Override
  public StoredObject get(int index) {
    return packed.get(index).toStored();
  }
}
