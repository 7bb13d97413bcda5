package dev.holdfast.internal.client.tracking;

import java.util.ArrayDeque;
import java.util.BitSet;
import java.util.Collection;
import java.util.List;
import java.util.OptionalInt;
import java.util.Set;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/** Runs one call that changes a list or deque, and adds what the call did to the log. */
final class ListChange {
  /** The methods that do not tell which elements they changed. */
  private static final Set<String> SEARCHING =
      Set.of(
          "remove",
          "removeFirstOccurrence",
          "removeLastOccurrence",
          "removeAll",
          "retainAll",
          "removeIf",
          "replaceAll",
          "sort",
          "clear");

  private final CollectionCall call;
  private final Collection<?> whole;
  private final EditLog log;

  /** {@code whole} is the real list, which differs from the call's target if that is a view. */
  ListChange(CollectionCall call, Collection<?> whole, EditLog log) {
    this.call = call;
    this.whole = whole;
    this.log = log;
  }

  /** Whether a collection keeps its elements in the places that the program gives them. */
  static boolean isSequence(Object collection) {
    return collection instanceof List<?> || collection instanceof ArrayDeque<?>;
  }

  /** {@code position} is null for a view whose place in the list is unknown. */
  @Nullable Object run(@Nullable ViewPosition position) throws ReflectiveOperationException {
    int size = whole.size();
    try {
      if (position != null && log.isExact()) {
        return call.target() instanceof Collection<?> range
            ? onRange(range, position.offset())
            : onIterator(position);
      }
      log.giveUp();
      return call.run();
    } catch (ReflectiveOperationException | RuntimeException | Error e) {
      if (whole.size() != size || call.name().equals("sort") || call.name().equals("replaceAll")) {
        log.giveUp();
      }
      throw e;
    }
  }

  private @Nullable Object onIterator(ViewPosition position) throws ReflectiveOperationException {
    // The iterator of a deque may not notice that the deque has changed.
    boolean isInPlace =
        whole instanceof List<?>
            || (position.last() >= 0
                && whole.stream().skip(position.last()).findFirst().orElse(null)
                    == position.lastElement());
    Object result = call.run();
    switch (isInPlace ? call.name() : "") {
      case "add" -> log.inserted(position.next(), 1);
      case "remove" -> log.removed(position.last(), position.lastElement());
      case "set" -> log.replaced(position.last(), position.lastElement(), call.arguments()[0]);
      default -> log.giveUp();
    }
    return result;
  }

  private @Nullable Object onRange(Collection<?> range, int offset)
      throws ReflectiveOperationException {
    OptionalInt index = call.index();
    boolean removesHead = call.name().equals("remove") && call.arguments().length == 0;
    if (index.isEmpty() && !removesHead && SEARCHING.contains(call.name())) {
      return search(range, offset);
    }
    int size = range.size();
    Object result = call.run();
    int growth = range.size() - size;
    switch (call.name()) {
      case "add", "addAll", "addLast", "offer", "offerLast" ->
          log.inserted(offset + index.orElse(size), growth);
      case "addFirst", "offerFirst", "push" -> log.inserted(offset, growth);
      case "set" -> log.replaced(offset + index.orElseThrow(), result, call.arguments()[1]);
      case "remove", "removeFirst", "poll", "pollFirst", "pop" ->
          removedIf(growth < 0, offset + index.orElse(0), result);
      case "removeLast", "pollLast" -> removedIf(growth < 0, offset + size - 1, result);
      default -> log.giveUp();
    }
    return result;
  }

  private void removedIf(boolean isRemoved, int index, @Nullable Object element) {
    if (isRemoved) {
      log.removed(index, element);
    }
  }

  private @Nullable Object search(Collection<?> range, int offset)
      throws ReflectiveOperationException {
    Object[] before = range.toArray();
    Answers answers =
        call.name().equals("removeIf") && call.arguments()[0] instanceof Predicate<?> filter
            ? new Answers(filter)
            : null;
    Object result =
        (answers == null ? call : new CollectionCall(range, call.method(), new Object[] {answers}))
            .run();
    Object[] after = range.toArray();
    if (call.name().equals("sort") || call.name().equals("replaceAll")) {
      noteReplaced(before, after, offset);
      return result;
    }
    BitSet gone = answers != null ? answers.accepted : missing(before, after);
    if (gone.cardinality() != before.length - after.length
        || (answers != null && answers.count != before.length)) {
      log.giveUp();
    }
    for (int i = gone.previousSetBit(before.length - 1); i >= 0; i = gone.previousSetBit(i - 1)) {
      log.removed(offset + i, before[i]);
    }
    return result;
  }

  private void noteReplaced(Object[] before, Object[] after, int offset) {
    for (int i = 0; i < before.length; i++) {
      if (after.length != before.length || (before[i] != after[i] && call.name().equals("sort"))) {
        log.giveUp();
        return;
      }
      log.replaced(offset + i, before[i], after[i]);
    }
  }

  /**
   * Finds the removed elements. Of identical neighbours the first goes, unless the last is meant.
   */
  private BitSet missing(Object[] before, Object[] after) {
    boolean keepsFirst = call.name().equals("removeLastOccurrence");
    BitSet gone = new BitSet();
    for (int seen = 0, kept = 0; seen < before.length; seen++) {
      int at = keepsFirst ? seen : before.length - 1 - seen;
      if (kept < after.length && before[at] == after[keepsFirst ? kept : after.length - 1 - kept]) {
        kept++;
      } else {
        gone.set(at);
      }
    }
    return gone;
  }

  /** Notes a filter's answers, which may differ for equal elements. */
  private static final class Answers implements Predicate<Object> {
    private final Predicate<Object> filter;
    private final BitSet accepted = new BitSet();
    private int count;

    @SuppressWarnings("unchecked") // the filter takes the list's elements
    Answers(Predicate<?> filter) {
      this.filter = (Predicate<Object>) filter;
    }

    @Override
    public boolean test(Object element) {
      boolean answer = filter.test(element);
      accepted.set(count++, answer);
      return answer;
    }
  }
}
