package dev.holdfast.internal.client.tracking;

import org.jspecify.annotations.Nullable;

/** Where a sublist or an iterator is in its list. Only a replica keeps track. Not thread-safe. */
final class ViewPosition {
  /** The index in the whole list of the view's index 0. */
  private final int offset;

  private int next;

  /** The index of the element that an iterator gave last, or -1 if there is none. */
  private int last = -1;

  private @Nullable Object lastElement;

  ViewPosition(int offset, int next) {
    this.offset = offset;
    this.next = next;
  }

  /** Returns the position of the view that a call on a list has made, or null if it is unknown. */
  static @Nullable ViewPosition ofView(int offset, String method, @Nullable Object[] arguments) {
    int index = arguments.length > 0 && arguments[0] instanceof Integer given ? given : 0;
    return switch (method) {
      case "iterator", "listIterator" -> new ViewPosition(offset, index);
      case "subList" -> new ViewPosition(offset + index, 0);
      default -> null;
    };
  }

  int offset() {
    return offset;
  }

  /** The index in the whole list at which an iterator inserts. */
  int next() {
    return offset + next;
  }

  /** The index in the whole list of the element that an iterator removes or replaces, or -1. */
  int last() {
    return last < 0 ? -1 : offset + last;
  }

  @Nullable Object lastElement() {
    return lastElement;
  }

  /** Follows a call on an iterator. Returns false if the position is unknown from now on. */
  boolean follow(String method, @Nullable Object[] arguments, @Nullable Object result) {
    switch (method) {
      case "next" -> give(next++, result);
      case "previous" -> give(--next, result);
      case "set" -> give(last, arguments[0]);
      case "add" -> {
        next++;
        give(-1, null);
      }
      case "remove" -> {
        next = last;
        give(-1, null);
      }
      default -> {
        return !method.equals("forEachRemaining");
      }
    }
    return true;
  }

  private void give(int index, @Nullable Object element) {
    last = index;
    lastElement = element;
  }
}
