package dev.holdfast.internal.engine.merge;

import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;

/**
 * Puts elements in place of the elements {@code from} up to {@code to} of a list.
 *
 * @param replaces whether one element gets a new value, rather than leaving the list
 */
public record Splice(int from, int to, List<Value> content, boolean replaces) {
  /** Applies splices, which must ascend and not overlap. */
  public static List<Value> apply(List<Splice> splices, List<Value> list) {
    List<Value> result = new ArrayList<>(list.size());
    int copied = 0;
    for (Splice splice : splices) {
      result.addAll(list.subList(copied, splice.from));
      result.addAll(splice.content);
      copied = splice.to;
    }
    result.addAll(list.subList(copied, list.size()));
    return result;
  }

  /** Returns the steps of ascending splices. They go backwards, so that no index shifts. */
  public static List<ListEdits.Step> stepsOf(List<Splice> splices) {
    List<ListEdits.Step> steps = new ArrayList<>();
    for (int i = splices.size() - 1; i >= 0; i--) {
      Splice splice = splices.get(i);
      if (splice.replaces) {
        steps.add(new ListEdits.Step(ListEdits.Kind.REPLACE, splice.from, 1));
      } else {
        steps.add(new ListEdits.Step(ListEdits.Kind.REMOVE, splice.from, splice.to - splice.from));
        steps.add(new ListEdits.Step(ListEdits.Kind.INSERT, splice.from, splice.content.size()));
      }
    }
    steps.removeIf(step -> step.count() == 0);
    return steps;
  }
}
