package dev.holdfast.internal.engine.merge;

import dev.holdfast.internal.store.commit.ListEdits;
import java.util.Arrays;
import java.util.List;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/**
 * Tells for each element of an edited list which element of its base it is, or was put in place of.
 * An origin is an index into the base, or {@link #NEW}. The origins of a list ascend.
 */
public final class ElementOrigins {
  public static final int NEW = -1;

  /** Beyond this product of steps and elements, a record is not worth following. */
  private static final long MOST_WORK = 1L << 30;

  private ElementOrigins() {}

  /**
   * Follows the steps from a base. Returns null if they do not lead to a list of the given size.
   */
  public static int @Nullable [] after(List<ListEdits.Step> steps, int baseSize, int size) {
    long inserted =
        steps.stream()
            .filter(step -> step.kind() == ListEdits.Kind.INSERT)
            .mapToLong(ListEdits.Step::count)
            .sum();
    if ((baseSize + inserted) * steps.size() > MOST_WORK) {
      return null;
    }
    int[] origins =
        Arrays.copyOf(IntStream.range(0, baseSize).toArray(), (int) (baseSize + inserted));
    int length = baseSize;
    for (ListEdits.Step step : steps) {
      int from = step.index();
      int to = from + step.count();
      if (from < 0 || to < from || (step.kind() == ListEdits.Kind.INSERT ? from : to) > length) {
        return null;
      }
      if (step.kind() == ListEdits.Kind.INSERT) {
        System.arraycopy(origins, from, origins, to, length - from);
        Arrays.fill(origins, from, to, NEW);
        length += step.count();
      } else if (step.kind() == ListEdits.Kind.REMOVE) {
        System.arraycopy(origins, to, origins, from, length - to);
        length -= step.count();
      }
    }
    return length == size ? Arrays.copyOf(origins, size) : null;
  }
}
