package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.random.RandomGenerator;
import org.jspecify.annotations.Nullable;

/**
 * Takes back one commit's change to one persistent collection, without the program's classes. Its
 * methods throw an {@link UnrepeatableException} where they cannot be certain. For one use.
 */
public final class CollectionReversal {
  private static final Set<String> TYPES =
      Set.of(CollectionReplay.SET, "holdfast.List", "holdfast.Map");

  /** The objects before the commit, after it, and now. */
  public record States(ObjectView before, ObjectView after, ObjectView now) {}

  private final StoredObject owner;
  private final long root;
  private final IdSet written;
  private final States states;
  private final TreeDifference difference;
  private final IdSet read = new IdSet();

  /** {@code written} has the collection's older nodes that the commit wrote. */
  public CollectionReversal(long owner, IdSet written, States states) {
    this.owner = Objects.requireNonNull(states.now().find(owner));
    this.root = rootOf(this.owner);
    this.written = written;
    this.states = states;
    this.difference = TreeDifference.of(root, written, states.before(), states.after());
  }

  /** Returns whether an object is a collection that has one root in all the states. */
  public static boolean isCollection(long id, States states) {
    long root = rootOf(states.now().find(id));
    return root >= 0
        && root == rootOf(states.before().find(id))
        && root == rootOf(states.after().find(id));
  }

  /** The nodes that the commit wrote, linked or unlinked, and the branches above them. */
  public IdSet concerned() {
    return IdSet.union(List.of(difference.all(), written));
  }

  /**
   * Whether it is enough to restore the written nodes. The root is among those compared, and its
   * stamp tells that no entry has come or gone elsewhere.
   */
  public boolean isUntouched() {
    return areSame(concerned(), states.after());
  }

  /** Whether the nodes are as they were before the commit, as an earlier undo leaves them. */
  public boolean isRestored() {
    return areSame(difference.inFirst(), states.before());
  }

  /** After {@link #replay}, the present nodes that its changes rely on. */
  public IdSet read() {
    return read;
  }

  /**
   * Makes the opposite changes of entries in the present tree. The updates have no conditions.
   *
   * @param merges makes the merge for one attempt, which drops the conflicts of the one before
   * @param onLoad runs after each read of a node that stays in memory, and may throw to set a bound
   */
  public ChangeSet replay(Supplier<ValueMerge> merges, RandomGenerator random, Runnable onLoad) {
    Function<ObjectView, RecordTree> trees =
        view ->
            new RecordTree(
                id -> {
                  StoredObject node = view.find(id);
                  onLoad.run();
                  return node;
                },
                random);
    try {
      RecordTree before = trees.apply(states.before());
      RecordTree after = trees.apply(states.after());
      Outline base = outline(states.after(), after, difference.inSecond());
      Outline mine = outline(states.before(), before, difference.inFirst());
      CollectionIntent intent =
          new CollectionIntent(base.items(), mine.items(), base.opened(), null);
      try {
        return replay(intent, new StoredOrder(), merges.get(), after, trees);
      } catch (StoredOrder.UnknownException e) {
        EntryOrder order = new NeighbourOrder(intent, mine, before.node(root));
        return replay(intent, order, merges.get(), after, trees);
      }
    } catch (RecordTree.UnusableException | IndexOutOfBoundsException e) {
      // Any client can write nodes, also ones whose sizes and lists disagree.
      throw new UnrepeatableException("its nodes make no tree", e);
    }
  }

  private ChangeSet replay(
      CollectionIntent intent,
      EntryOrder order,
      ValueMerge merge,
      RecordTree after,
      Function<ObjectView, RecordTree> trees) {
    RecordTree nodes =
        trees.apply(
            id -> {
              read.add(id);
              return states.now().find(id);
            });
    new CollectionReplay(nodes, owner.id(), states.now(), order)
        .apply(
            intent,
            merge,
            () ->
                ListOutlines.ofChangedNodes(
                    intent, states.after(), nodes.node(root), states.now(), after));
    read.add(root);
    return nodes.changes();
  }

  private Outline outline(ObjectView view, RecordTree nodes, IdSet opened) {
    return new Outline(
        view,
        nodes.node(root),
        id -> opened.contains(id) ? Outline.Treatment.OPEN : Outline.Treatment.TOKEN);
  }

  private boolean areSame(IdSet nodes, ObjectView earlier) {
    for (long id = nodes.next(0); id >= 0; id = nodes.next(id + 1)) {
      StoredObject then = earlier.find(id);
      StoredObject now = states.now().find(id);
      if (then == null
          || now == null
          || (then.version() != now.version() && !ObjectView.areSame(then, now))) {
        return false;
      }
    }
    return true;
  }

  private static long rootOf(@Nullable StoredObject object) {
    return object != null
            && TYPES.contains(object.type())
            && object.fields().get("root") instanceof Value.Ref ref
        ? ref.id()
        : -1;
  }
}
