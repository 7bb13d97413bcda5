package dev.holdfast.internal.protocol.report;

import dev.holdfast.internal.protocol.file.SeenIds;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.Collections;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.stream.IntStream;

/**
 * Goes through the entries of a persistent list, set or map, and keeps only one path of its nodes
 * in memory. The entry of a map is an array of key and value. Not thread-safe.
 */
final class CollectionEntries implements Iterator<Value> {
  static final String NODE = "holdfast.Node";
  static final String MAP = "holdfast.Map";

  private static final String LIST = "holdfast.List";
  private static final String SET = "holdfast.Set";

  private final Snapshot snapshot;
  private final StoredObject collection;
  private final Deque<Iterator<Value>> branches = new ArrayDeque<>();
  private final SeenIds seen = new SeenIds();
  private Iterator<Value> leaf = Collections.emptyIterator();

  CollectionEntries(Snapshot snapshot, StoredObject collection) {
    this.snapshot = snapshot;
    this.collection = collection;
    branches.push(List.of(rootOf(collection)).iterator());
  }

  static boolean isTree(StoredObject object) {
    String type = object.type();
    return (type.equals(LIST) || type.equals(SET) || type.equals(MAP))
        && rootOf(object) instanceof Value.Ref;
  }

  @Override
  public boolean hasNext() {
    while (!leaf.hasNext() && !branches.isEmpty()) {
      if (branches.element().hasNext()) {
        enter(branches.element().next());
      } else {
        branches.pop();
      }
    }
    return leaf.hasNext();
  }

  @Override
  public Value next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return leaf.next();
  }

  private void enter(Value reference) {
    if (!(reference instanceof Value.Ref ref) || !seen.add(ref.id())) {
      throw broken();
    }
    StoredObject node = snapshot.read(ref.id());
    List<Value> children = listIn(node, "children");
    List<Value> keys = listIn(node, "keys");
    List<Value> values = listIn(node, "values");
    if (!node.type().equals(NODE)) {
      throw broken();
    } else if (!children.isEmpty()) {
      branches.push(children.iterator());
    } else if (!collection.type().equals(MAP)) {
      leaf = (collection.type().equals(SET) ? keys : values).iterator();
    } else if (keys.size() == values.size()) {
      leaf =
          IntStream.range(0, keys.size())
              .<Value>mapToObj(i -> Value.array(keys.get(i), values.get(i)))
              .iterator();
    } else {
      throw broken();
    }
  }

  private StoreException broken() {
    return StoreException.invalid(
        "the nodes of the collection %d make no tree; leave its column out, or export a graph file"
            .formatted(collection.id()));
  }

  private static Value rootOf(StoredObject collection) {
    return collection.fields().getOrDefault("root", Value.NULL);
  }

  private static List<Value> listIn(StoredObject node, String field) {
    return node.fields().get(field) instanceof Value.Array array ? array.elements() : List.of();
  }
}
