package dev.holdfast.internal.offline.collections;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.offline.collections.Outline.Treatment;
import dev.holdfast.internal.offline.local.ObjectView;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;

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
    Outline brief = keeping(Outline.tokensIn(intent.base()), root, theirs);
    if (brief.opened().hasSameMembers(intent.opened())
        && Outline.tokensIn(brief.items()).hasSameMembers(Outline.tokensIn(intent.base()))
        && intent.findsItsRemovalsIn(brief.items())) {
      return new ListOutlines(intent, brief);
    }
    LongFunction<Treatment> plan =
        id -> hasChanged(id, base, theirs) ? Treatment.OPEN : Treatment.TOKEN;
    Map<Value, List<Value>> expansions = new HashMap<>();
    CollectionIntent wide =
        intent.expanding(
            item ->
                Outline.nodeOf(item) < 0 || !hasChanged(Outline.nodeOf(item), base, theirs)
                    ? List.of(item)
                    : expansions.computeIfAbsent(
                        item,
                        token ->
                            new Outline(base, baseNodes.node(Outline.nodeOf(token)), plan)
                                .items()));
    IdSet tokens = Outline.tokensIn(wide.base());
    Outline outline = keeping(tokens, root, theirs);
    boolean areUnchanged = Arrays.stream(tokens.toArray()).allMatch(id -> base.peek(id) != null);
    if (wide.findsItsRemovalsIn(outline.items())
        && (areUnchanged || intent.opened().minus(outline.opened()).isEmpty())) {
      return new ListOutlines(wide, outline);
    }
    // A merge of nodes, or of an earlier commit, may have put the commit's entries behind a token.
    return new ListOutlines(
        wide,
        new Outline(
            theirs, root, id -> tokens.contains(id) ? Treatment.MARK_AND_OPEN : Treatment.OPEN));
  }

  private static Outline keeping(IdSet tokens, RecordNode root, ObjectView view) {
    return new Outline(view, root, id -> tokens.contains(id) ? Treatment.TOKEN : Treatment.OPEN);
  }

  /** Returns false, too, if the replica does not have the node's base. */
  private static boolean hasChanged(long id, ObjectView base, ObjectView theirs) {
    StoredObject before = base.peek(id);
    StoredObject now = before == null ? null : theirs.find(id);
    return before != null && (now == null || !ObjectView.areSame(before, now));
  }
}
