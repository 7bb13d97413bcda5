package dev.holdfast;

import dev.holdfast.internal.client.sets.MatchIterator;
import dev.holdfast.internal.client.sets.Question;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.Spliterator;
import java.util.Spliterators;
import java.util.stream.Stream;
import java.util.stream.StreamSupport;
import org.jspecify.annotations.Nullable;

/**
 * A query on an {@link IndexedSet}. It is immutable, and runs anew at each call that gives an
 * answer. It sees the transaction's uncommitted changes, and returns the workspace's instances.
 */
public final class SetQuery<E> {
  private static final int PAGE_SIZE = 100;
  private static final long NO_LIMIT = Long.MAX_VALUE;

  /**
   * Some matches.
   *
   * @param next the cursor for {@link SetQuery#after}, or null if there are no more matches
   */
  public record Page<E>(List<E> matches, @Nullable String next) {}

  /**
   * How the store found matches.
   *
   * @param index the name of the index that served, or null for a scan
   * @param examined the number of members that it looked at
   */
  public record Plan(@Nullable String index, long examined) {}

  private final Question question;
  private final long limit;
  private final @Nullable String after;

  SetQuery(Question question) {
    this(question, NO_LIMIT, null);
  }

  private SetQuery(Question question, long limit, @Nullable String after) {
    this.question = question;
    this.limit = limit;
    this.after = after;
  }

  /** Gives a value to the parameter {@code :name}. */
  public SetQuery<E> with(String name, @Nullable Object value) {
    return new SetQuery<>(question.with(name, value), limit, after);
  }

  /** Gives at most this many matches. */
  public SetQuery<E> limit(int matches) {
    if (matches < 0) {
      throw new HoldfastException("a query's limit is " + matches + "; it must be 0 or more");
    }
    return new SetQuery<>(question, matches, after);
  }

  /**
   * Goes on after a {@link #page} of a query with the same order, also in another transaction or
   * program, unless that page had uncommitted new members or came from a replica. Null starts at
   * the beginning.
   */
  public SetQuery<E> after(@Nullable String cursor) {
    return new SetQuery<>(question, limit, cursor);
  }

  public Optional<E> first() {
    MatchIterator<E> matches = matches(Math.min(limit, 1));
    return matches.hasNext() ? Optional.of(matches.next()) : Optional.empty();
  }

  /** Returns the matches in a list that cannot be changed. */
  public List<E> list() {
    return listOf(matches(limit));
  }

  /** Fetches the matches page by page as they are used, so that any number fits the memory. */
  public Stream<E> stream() {
    return StreamSupport.stream(spliteratorOf(matches(limit)), false);
  }

  /** Counts all matches, whatever the limit and the cursor. */
  public long count() {
    return question.count();
  }

  /** Returns as many matches as the limit says, or 100 without one, and where to go on. */
  public Page<E> page() {
    MatchIterator<E> matches = pageOfMatches();
    return new Page<>(listOf(matches), matches.cursor());
  }

  /** Runs the query for one {@link #page}, and tells how it went. */
  public Plan plan() {
    MatchIterator<E> matches = pageOfMatches();
    matches.forEachRemaining(match -> {});
    return matches.plan();
  }

  static <E> Spliterator<E> spliteratorOf(Iterator<E> members) {
    return Spliterators.spliteratorUnknownSize(
        members, Spliterator.ORDERED | Spliterator.DISTINCT | Spliterator.NONNULL);
  }

  private MatchIterator<E> pageOfMatches() {
    if (limit == 0) {
      throw new HoldfastException("a page needs a limit of 1 or more");
    }
    return matches(limit == NO_LIMIT ? PAGE_SIZE : limit);
  }

  private MatchIterator<E> matches(long most) {
    return new MatchIterator<>(question, most, after);
  }

  private static <E> List<E> listOf(Iterator<E> matches) {
    List<E> all = new ArrayList<>();
    matches.forEachRemaining(all::add);
    return Collections.unmodifiableList(all);
  }
}
