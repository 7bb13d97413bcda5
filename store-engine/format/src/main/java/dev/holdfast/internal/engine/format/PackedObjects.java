package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.AbstractList;
import java.util.List;

/** The objects of a graph, which become {@link StoredObject}s only for those who ask. */
public final class PackedObjects extends AbstractList<StoredObject> {
  private final List<PackedObject> packed;

  /** It keeps the list. */
  public PackedObjects(List<PackedObject> packed) {
    this.packed = packed;
  }

  /** The objects of any service's graph. Not to be changed. */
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
