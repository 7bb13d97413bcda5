package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ElementOrigins;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * The entries of a persistent collection in order, where one <em>token</em> stands for each subtree
 * that is of no interest. So an outline grows with the change, and not with the collection.
 */
final class Outline {
  private static final String TOKEN = "subtree";
  static final int TALLEST = 64;

  /** How one node appears in the outline. */
  enum Treatment {
    TOKEN,
    OPEN,
    /** An empty token, followed by the node's entries. */
    MARK_AND_OPEN,
    /** A token, unless the node leads to an opened node. */
    SEARCH
  }

  private final ObjectView view;

  /** Chooses a node's treatment by its id alone, since the replica may lack its record. */
  private final LongFunction<Treatment> plan;

  private final List<Value> items = new ArrayList<>();
  private final Map<Long, Long> tokenSizes = new HashMap<>();
  private final IdSet opened = new IdSet();

  /** Throws {@link RecordTree.UnusableException} if a node to open is missing or misplaced. */
  Outline(ObjectView view, RecordNode root, LongFunction<Treatment> plan) {
    this.view = view;
    this.plan = plan;
    if (root.height() > TALLEST) {
      throw root.mismatch();
    }
    walk(root, root.height(), root.size());
  }

  /** Returns the node that a token stands for, or -1 if the item is an entry. */
  static long nodeOf(Value item) {
    return item instanceof Value.Tagged tagged
            && tagged.tag().equals(TOKEN)
            && tagged.value() instanceof Value.Int id
        ? id.value()
        : -1;
  }

  static IdSet tokensIn(List<Value> items) {
    return IdSet.of(items.stream().mapToLong(Outline::nodeOf).filter(id -> id >= 0).toArray());
  }

  List<Value> items() {
    return items;
  }

  IdSet opened() {
    return opened;
  }

  /** Returns the number of entries that an item stands for. */
  long sizeOf(Value item) {
    return tokenSizes.getOrDefault(nodeOf(item), 1L);
  }

  /** Returns the position in the collection at which each item begins, and then its size. */
  int[] positions() {
    int[] positions = new int[items.size() + 1];
    for (int i = 0; i < items.size(); i++) {
      positions[i + 1] = positions[i] + (int) sizeOf(items.get(i));
    }
    return positions;
  }

  /**
   * Follows the steps that were made on the whole list, and returns the {@link ElementOrigins} of
   * the edited outline. Returns null if the steps do not lead to that outline.
   */
  int @Nullable [] originsAfter(List<ListEdits.Step> steps, List<Value> edited) {
    // No step touches an entry behind a token, so the tokens before a step make up its offset.
    List<int[]> tokens = new ArrayList<>();
    int[] positions = positions();
    for (int i = 0; i < items.size(); i++) {
      if (nodeOf(items.get(i)) >= 0) {
        tokens.add(new int[] {positions[i], positions[i + 1] - positions[i]});
      }
    }
    List<ListEdits.Step> onItems = new ArrayList<>();
    for (ListEdits.Step step : steps) {
      int index = step.index();
      int end = index + (step.kind() == ListEdits.Kind.INSERT ? 0 : step.count());
      int growth =
          switch (step.kind()) {
            case INSERT -> step.count();
            case REMOVE -> -step.count();
            case REPLACE -> 0;
          };
      for (int[] token : tokens) {
        if (token[0] + token[1] <= step.index()) {
          index -= token[1] - 1;
        } else if (token[0] >= end) {
          token[0] += growth;
        } else {
          return null;
        }
      }
      onItems.add(new ListEdits.Step(step.kind(), index, step.count()));
    }
    int[] origins = ElementOrigins.after(onItems, items.size(), edited.size());
    boolean keepsTokens =
        origins != null
            && IntStream.range(0, edited.size())
                .allMatch(
                    i ->
                        nodeOf(edited.get(i))
                            == (origins[i] == ElementOrigins.NEW
                                ? -1
                                : nodeOf(items.get(origins[i]))));
    return keepsTokens ? origins : null;
  }

  /** Adds a node's items to the outline, and returns whether the node was opened. */
  private boolean walk(RecordNode node, long height, long size) {
    long id = node.id();
    Treatment treatment = plan.apply(id);
    int start = items.size();
    if (treatment == Treatment.MARK_AND_OPEN) {
      addToken(id, 0);
    }
    boolean opens = treatment == Treatment.OPEN || treatment == Treatment.MARK_AND_OPEN;
    if (opens || (treatment == Treatment.SEARCH && height > 0 && view.peek(id) != null)) {

      if (node.height() != height || !opened.add(id)) {
        throw node.mismatch();
      }
      items.addAll(height == 0 ? node.entries() : List.of());
      List<RecordNode> children = height == 0 ? List.of() : node.childList();
      for (int slot = 0; slot < children.size(); slot++) {
        opens |= walk(children.get(slot), height - 1, node.sizeOfChild(slot));
      }
    }
    if (!opens) {
      items.subList(start, items.size()).clear();
      opened.remove(id);
      addToken(id, size);
    }
    return opens;
  }

  private void addToken(long id, long size) {
    items.add(new Value.Tagged(TOKEN, Value.of(id)));
    tokenSizes.put(id, size);
  }
}
