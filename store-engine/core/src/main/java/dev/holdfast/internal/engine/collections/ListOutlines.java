package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.collections.Outline.Treatment;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;

/** A commit's outlines of a persistent list, and a comparable outline of the other side's list. */
record ListOutlines(CollectionIntent intent, Outline theirs) {
  /**
   * Outlines their list with the commit's tokens. If nodes have been split or merged, entries may
   * have crossed the edge of a token. Then the tokens of changed nodes are opened on both sides.
   */
  static ListOutlines of(
      CollectionIntent intent,
      ObjectView base,
      RecordNode root,
      ObjectView theirs,
      RecordTree baseNodes) {
    Sides sides = new Sides(base, baseNodes, theirs, root);
    ListOutlines brief = sides.withTokensOf(intent);
    if (brief.theirs.opened().hasSameMembers(intent.opened())
        && Outline.tokensIn(brief.theirs.items()).hasSameMembers(brief.tokens())
        && brief.missingRemovals() == 0) {
      return brief;
    }
    return ofChangedNodes(intent, base, root, theirs, baseNodes);
  }

  /**
   * Opens the tokens of changed nodes at once. Where the whole base is at hand, that spares opening
   * all that a split has moved to a new branch.
   */
  static ListOutlines ofChangedNodes(
      CollectionIntent intent,
      ObjectView base,
      RecordNode root,
      ObjectView theirs,
      RecordTree baseNodes) {
    Sides sides = new Sides(base, baseNodes, theirs, root);
    ListOutlines wide = sides.opening(intent, sides::hasChanged);
    if (wide.missingRemovals() == 0
        && (Arrays.stream(wide.tokens().toArray()).allMatch(sides::isKnown)
            || intent.opened().minus(wide.theirs.opened()).isEmpty())) {
      return wide;
    }
    // A branch that has lost one entry and gained another has the same record, so look below it.
    return sides.openingUnknown(
        sides.opening(intent, id -> sides.isKnown(id) && !sides.isIntact(id)));
  }

  private IdSet tokens() {
    return Outline.tokensIn(intent.base());
  }

  private long missingRemovals() {
    return intent.removalsMissingFrom(theirs.items());
  }

  /** The list as the commit found it, as far as the replica has it, and the other side's list. */
  private record Sides(ObjectView base, RecordTree baseNodes, ObjectView theirs, RecordNode root) {
    /** Opens some of the commit's tokens on both sides. */
    ListOutlines opening(CollectionIntent intent, LongPredicate opens) {
      LongFunction<Treatment> plan = id -> opens.test(id) ? Treatment.OPEN : Treatment.TOKEN;
      Map<Long, List<Value>> expansions = new HashMap<>();
      return withTokensOf(
          intent.expanding(
              item ->
                  Outline.nodeOf(item) < 0 || !opens.test(Outline.nodeOf(item))
                      ? List.of(item)
                      : expansions.computeIfAbsent(
                          Outline.nodeOf(item),
                          id -> new Outline(base, baseNodes.node(id), plan).items())));
    }

    ListOutlines withTokensOf(CollectionIntent intent) {
      IdSet tokens = Outline.tokensIn(intent.base());
      return new ListOutlines(
          intent,
          new Outline(theirs, root, id -> tokens.contains(id) ? Treatment.TOKEN : Treatment.OPEN));
    }

    /** Lists their entries behind the tokens whose base the replica does not have. */
    ListOutlines openingUnknown(ListOutlines outlines) {
      IdSet tokens = outlines.tokens();
      Outline opened =
          new Outline(
              theirs,
              root,
              id ->
                  !tokens.contains(id)
                      ? Treatment.OPEN
                      : isKnown(id) ? Treatment.TOKEN : Treatment.MARK_AND_OPEN);
      ListOutlines whole = new ListOutlines(outlines.intent, opened);
      if (whole.missingRemovals() < outlines.missingRemovals()) {
        // The entry may have moved there, or an equal one may always have been there.
        throw new UnrepeatableException(
            "an entry that it changes is equal to one in a part that the replica had not fetched",
            null);
      }
      return whole;
    }

    boolean isKnown(long id) {
      return base.peek(id) != null;
    }

    /** Returns false, too, if the replica does not have the node's base. */
    boolean hasChanged(long id) {
      StoredObject before = base.peek(id);
      StoredObject now = before == null ? null : theirs.find(id);
      return before != null && (now == null || !ObjectView.areSame(before, now));
    }

    /** Whether a node and all nodes below it are known to be unchanged. */
    boolean isIntact(long id) {
      IdSet seen = new IdSet();
      for (IdSet open = IdSet.of(id); !open.isEmpty(); ) {
        long next = open.take(1)[0];
        StoredObject node = base.peek(next);
        if (node == null || hasChanged(next) || !seen.add(next)) {
          return false;
        }
        RecordNode.childrenIn(node.fields()).forEach(open::add);
      }
      return true;
    }
  }
}
