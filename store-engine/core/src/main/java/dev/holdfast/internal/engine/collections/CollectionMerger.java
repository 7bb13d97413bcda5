package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.collections.Outline.Treatment;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.LongFunction;
import java.util.random.RandomGenerator;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Merges persistent maps, sets and lists. Two B-trees cannot be merged node by node. So a commit
 * notes which entries it changed, and on a conflict those changes are replayed on the other side's
 * tree. Thread-safe.
 */
public record CollectionMerger(EntryOrder order, RandomGenerator random) {

  /** The changes that redo an edit, and for a list the steps that they make, if those are known. */
  public record Replayed(ChangeSet changes, List<ListEdits> listEdits) {}

  public boolean isPart(String type) {
    return type.equals(RecordNode.TYPE);
  }

  /** Returns an array of the entries around an edit before it, or null if they are not known. */
  public static @Nullable Value entriesBefore(StructureEdit edit) {
    return edit.intent().get("base");
  }

  public static @Nullable Value entriesAfter(StructureEdit edit) {
    return edit.intent().get("mine");
  }

  /** Groups a commit's edits of nodes by their collection. Searches use {@link ObjectView#peek}. */
  public List<StructureEdit> describe(
      Collection<ObjectEdit> edits,
      IdSet created,
      List<ListEdits> listEdits,
      ObjectView before,
      ObjectView after) {
    Map<Long, List<ListEdits.Step>> steps = new HashMap<>();
    listEdits.stream()
        .filter(it -> it.path().isEmpty())
        .forEach(it -> steps.put(it.id(), it.steps()));
    Map<Long, IdSet> partsByOwner = new TreeMap<>();
    for (ObjectEdit edit : edits) {
      if (isPart(edit.type())) {
        long owner = RecordNode.ownerIn(edit.before());
        partsByOwner.computeIfAbsent(owner, key -> new IdSet()).add(edit.id());
      }
    }
    partsByOwner.remove(-1L);
    if (!partsByOwner.isEmpty()) {
      created.forEach(
          id -> {
            StoredObject object = Objects.requireNonNull(after.find(id));
            IdSet parts =
                isPart(object.type())
                    ? partsByOwner.get(RecordNode.ownerIn(object.fields()))
                    : null;
            if (parts != null) {
              parts.add(id);
            }
          });
    }
    return partsByOwner.entrySet().stream()
        .map(
            it ->
                describe(
                    it.getKey(),
                    it.getValue(),
                    it.getValue().minus(created),
                    steps.get(it.getKey()),
                    before,
                    after))
        .toList();
  }

  private static void noteReads(
      Outline outline, IdSet parts, ObjectView view, List<CheckedRead> reads) {
    reads.clear();
    outline
        .opened()
        .minus(parts)
        .forEach(id -> reads.add(CheckedRead.of(Objects.requireNonNull(view.find(id)))));
  }

  /** Returns edits that re-sort the created sets which are ordered by older objects' ids. */
  public List<StructureEdit> resortings(IdSet created, ObjectView view) {
    IdSet owners = new IdSet();
    created.forEach(
        id -> {
          StoredObject object = view.find(id);
          if (object != null && !sortedByIds(object).minus(created).isEmpty()) {
            owners.add(Math.max(RecordNode.ownerIn(object.fields()), 0));
          }
        });
    return Arrays.stream(owners.intersection(created).toArray())
        .filter(owner -> view.typeOf(owner).equals(CollectionReplay.SET))
        .mapToObj(
            owner -> new StructureEdit(owner, new IdSet(), List.of(), CollectionIntent.RESORT))
        .toList();
  }

  private StructureEdit describe(
      long owner,
      IdSet parts,
      IdSet edited,
      @Nullable List<ListEdits.Step> steps,
      ObjectView before,
      ObjectView after) {
    List<CheckedRead> reads = new ArrayList<>();
    try {
      RecordNode root = nodesOf(before).rootOf(owner);
      Outline base =
          new Outline(before, root, id -> parts.contains(id) ? Treatment.OPEN : Treatment.TOKEN);
      if (!edited.minus(base.opened()).isEmpty()) {
        // Replacing an entry's value writes only its leaf, and not the path to that leaf.
        base =
            new Outline(before, root, id -> parts.contains(id) ? Treatment.OPEN : Treatment.SEARCH);
      }
      noteReads(base, parts, before, reads);
      IdSet tokens = Outline.tokensIn(base.items());
      Outline mine = new Outline(after, nodesOf(after).node(root.id()), opening(tokens));
      // List the entries that the commit unlinked without a write, as clear() does.
      Outline whole = new Outline(before, root, opening(Outline.tokensIn(mine.items())));
      noteReads(whole, parts, before, reads);
      return new StructureEdit(
          owner,
          parts,
          reads,
          new CollectionIntent(
                  whole.items(),
                  mine.items(),
                  whole.opened(),
                  steps == null ? null : whole.originsAfter(steps, mine.items()))
              .stored());
    } catch (RecordTree.UnusableException e) {
      return new StructureEdit(
          owner, parts, reads, CollectionIntent.unrepeatable(String.valueOf(e.getMessage())));
    }
  }

  /**
   * Redoes an edit on their state, or throws an {@link UnrepeatableException}.
   *
   * @param base the state that the edit was made on, as far as it is known
   */
  public Replayed replay(StructureEdit edit, ObjectView base, ObjectView theirs, ValueMerge merge) {
    try {
      RecordTree nodes = nodesOf(theirs);
      List<ListEdits> listEdits = List.of();
      if (edit.intent().equals(CollectionIntent.RESORT)) {
        new CollectionReplay(nodes, edit.owner(), theirs, order).resort();
      } else {
        CollectionIntent intent = CollectionIntent.of(edit.intent());
        List<ListEdits.Step> steps =
            new CollectionReplay(nodes, edit.owner(), theirs, order)
                .apply(
                    intent,
                    merge,
                    () ->
                        ListOutlines.of(
                            intent, base, nodes.rootOf(edit.owner()), theirs, nodesOf(base)));
        listEdits =
            intent.origins() == null
                ? listEdits
                : List.of(new ListEdits(edit.owner(), List.of(), steps));
      }
      return new Replayed(nodes.changes(), listEdits);
    } catch (RecordTree.UnusableException e) {
      throw new UnrepeatableException(String.valueOf(e.getMessage()), e);
    }
  }

  /** Returns whether a node that no edit of a collection covers agrees with its children. */
  public boolean fits(StoredObject part, ObjectView view) {
    RecordNode node = nodesOf(view).node(part.id());
    try {
      return IntStream.range(0, node.childList().size())
          .allMatch(
              slot -> {
                RecordNode child = node.childList().get(slot);
                return child.size() == node.sizeOfChild(slot)
                    && child.height() == node.height() - 1;
              });
    } catch (RecordTree.UnusableException missing) {
      return false;
    }
  }

  /** Returns the objects that a node keeps in the order of their server ids. */
  public IdSet sortedByIds(StoredObject part) {
    IdSet ids = new IdSet();
    RecordNode node = nodesOf(id -> part).node(part.id());
    if (isPart(part.type()) && node.valueList().isEmpty()) {
      Values.referencedIds(new Value.Array(List.copyOf(node.keyList()))).forEach(ids::add);
    }
    return ids;
  }

  private static LongFunction<Treatment> opening(IdSet except) {
    return id -> except.contains(id) ? Treatment.TOKEN : Treatment.OPEN;
  }

  private RecordTree nodesOf(ObjectView view) {
    return new RecordTree(view::find, random);
  }
}
