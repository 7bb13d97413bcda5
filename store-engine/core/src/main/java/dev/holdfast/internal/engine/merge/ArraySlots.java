package dev.holdfast.internal.engine.merge;

import dev.holdfast.store.Value;
import java.util.List;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Tells when the elements of an array can be taken for its positions. */
final class ArraySlots {
  private static final int LONGEST_SHIFT = 64;

  private ArraySlots() {}

  /** Returns whether the lists may be an array of primitives, which must keep its length. */
  static boolean arePrimitive(List<Value> base, List<Value> mine, List<Value> theirs) {
    return base.size() == mine.size()
        && base.size() == theirs.size()
        && Stream.of(base, mine, theirs)
            .flatMap(List::stream)
            .allMatch(
                each ->
                    each instanceof Value.Int
                        || each instanceof Value.Real
                        || each instanceof Value.Bool);
  }

  /** Returns whether moving all elements along explains a change as well as writes in place do. */
  static boolean mayBeShifted(List<Value> base, List<Value> side) {
    int size = base.size();
    long written = IntStream.range(0, size).filter(i -> !base.get(i).equals(side.get(i))).count();
    return IntStream.rangeClosed(1, (int) Math.min(written, Math.min(size - 1, LONGEST_SHIFT)))
        .anyMatch(
            by ->
                base.subList(by, size).equals(side.subList(0, size - by))
                    || base.subList(0, size - by).equals(side.subList(by, size)));
  }
}
