package dev.holdfast.internal.client.history;

import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/** Makes one stream of the pages that a service gives. */
final class Paging {
  /** Bounds the heap for commits with long notes. A page of changes also ends at a size. */
  static final int PAGE = 1_000;

  private Paging() {}

  /**
   * Holds one page at a time, and asks for it only when its first item is needed.
   *
   * @param next gives the page after a page, or null after the last
   */
  static <P, T> Stream<T> stream(
      Supplier<P> first, Function<P, @Nullable P> next, Function<P, List<T>> itemsOf) {
    return StreamSupport.stream(
        new Spliterators.AbstractSpliterator<T>(Long.MAX_VALUE, Spliterator.ORDERED) {
          private @Nullable P page;
          private Iterator<T> items = Collections.emptyIterator();

          @Override
          public boolean tryAdvance(Consumer<? super T> action) {
            while (!items.hasNext()) {
              P following = page == null ? first.get() : next.apply(page);
              if (following == null) {
                return false;
              }
              page = following;
              items = itemsOf.apply(following).iterator();
            }
            action.accept(items.next());
            return true;
          }
        },
        false);
  }
}
