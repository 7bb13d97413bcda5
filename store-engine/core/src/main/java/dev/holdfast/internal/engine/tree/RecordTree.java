package dev.holdfast.internal.engine.tree;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import java.util.function.LongFunction;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * The nodes of persistent collections in one state of a store, as plain records. It needs none of
 * the program's classes. Changes to the nodes stay in memory until {@link #changes} turns them into
 * a change set. Not thread-safe.
 */
public final class RecordTree {
  /** A node is missing, the nodes do not fit together, or the tree is full. */
  public static final class UnusableException extends RuntimeException {
    UnusableException(String message) {
      super(message);
    }
  }

  private final LongFunction<@Nullable StoredObject> objects;
  private final RandomGenerator random;
  private final Map<Long, RecordNode> nodes = new HashMap<>();
  private final Map<Long, RecordNode> opened = new TreeMap<>();

  /** {@code objects} returns null for an object that it cannot get. */
  public RecordTree(LongFunction<@Nullable StoredObject> objects, RandomGenerator random) {
    this.objects = objects;
    this.random = random;
  }

  /** The root node of a persistent list, set or map. */
  public RecordNode rootOf(long collection) {
    StoredObject owner = objects.apply(collection);
    return node(owner == null ? null : owner.fields().get("root"));
  }

  /** Returns the node with this id. Its record is not read before its contents are used. */
  public RecordNode node(long id) {
    return nodes.computeIfAbsent(id, key -> new RecordNode(this, id));
  }

  /** Returns the changes that update the changed nodes and create the new nodes below them. */
  public ChangeSet changes() {
    ChangeSet.Builder changes = ChangeSet.builder();
    List<RecordNode> created = new ArrayList<>();
    // A node has one parent, so a new node is met once.
    Function<RecordNode, Value> reference =
        node -> {
          if (node.id() != RecordNode.NEW) {
            return Value.ref(node.id());
          }
          created.add(node);
          return Value.newRef(Integer.toString(created.size() - 1));
        };
    opened.forEach(
        (id, node) -> {
          Map<String, Value> before = fieldsOf(id);
          Map<String, Value> set = node.fields(reference);
          set.entrySet().removeIf(it -> FieldDeltas.isSame(it.getValue(), before.get(it.getKey())));
          if (!set.isEmpty()) {
            changes.update(new Update(id, Condition.ALWAYS, set, List.of(), Map.of(), Map.of()));
          }
        });
    for (int i = 0; i < created.size(); i++) {
      changes.create(Integer.toString(i), RecordNode.TYPE, created.get(i).fields(reference));
    }
    return changes.build();
  }

  RecordNode node(@Nullable Value reference) {
    return node(reference instanceof Value.Ref ref ? ref.id() : IdSet.ID_LIMIT);
  }

  Map<String, Value> fieldsOf(long id) {
    StoredObject object = id < IdSet.ID_LIMIT ? objects.apply(id) : null;
    if (object == null) {
      throw new UnusableException("it removes entries that the replica never had");
    }
    return object.fields();
  }

  void noteOpened(RecordNode node) {
    if (node.id() != RecordNode.NEW) {
      opened.put(node.id(), node);
    }
  }

  int nextStampStep() {
    return random.nextInt(1, Integer.MAX_VALUE);
  }
}
