package dev.holdfast.internal.client.sets;

import dev.holdfast.SetQuery;
import dev.holdfast.internal.client.instances.MemberList;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.runtime.Enhanced;
import java.util.Collections;
import java.util.Iterator;
import java.util.List;
import java.util.NoSuchElementException;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Goes through the matches of a query in batches. It gives each member at most once, even if the
 * program moves it further on in the order, and it lasts across commits. Not thread-safe.
 */
public final class MatchIterator<E> implements Iterator<E> {
  private static final int FIRST_BATCH = 128;
  private static final int LARGEST_BATCH = 1_024;

  /** The members that were given: a bit for each that is stored. */
  private record Passed(IdSet stored, MemberList created) {}

  private final Question question;
  private final @Nullable String start;
  private long remaining;
  private int batchSize = FIRST_BATCH;
  private Iterator<Enhanced> batch = Collections.emptyIterator();
  private @Nullable String cursor;
  private @Nullable String batchStart;
  private boolean isLastBatch;
  private boolean mayChange;
  private @Nullable Answer answer;
  private @Nullable Object moment;
  private @Nullable Passed passed;
  private @Nullable Enhanced next;
  private @Nullable Enhanced last;

  public MatchIterator(Question question, long limit, @Nullable String after) {
    this.question = question;
    this.remaining = limit;
    this.start = after;
    this.cursor = after;
  }

  @Override
  public boolean hasNext() {
    while (next == null && remaining > 0 && (batch.hasNext() || !isLastBatch)) {
      MemberSource source = question.set().source();
      if (batch.hasNext() && mayChange && moment != source.moment()) {
        forgetBatch();
      } else if (batch.hasNext()) {
        Enhanced match = batch.next();
        next = !mayChange || source.use(() -> source.handOut(match)) ? match : null;
      } else {
        batch = source.use(() -> nextBatch(source)).iterator();
      }
    }
    return next != null;
  }

  @Override
  @SuppressWarnings("unchecked") // each match was checked against the class of the members
  public E next() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    last = next;
    next = null;
    remaining--;
    if (mayChange && remaining > 0) {
      pass(Objects.requireNonNull(last));
    }
    return (E) Objects.requireNonNull(last);
  }

  @Override
  public void remove() {
    Enhanced member = last;
    if (member == null) {
      throw new IllegalStateException("next() has given no member to remove");
    }
    question.set().change(source -> source.drop(member));
    last = null;
  }

  /** After the last match, returns where the next page starts, or null if there is none. */
  public @Nullable String cursor() {
    return cursor;
  }

  public SetQuery.Plan plan() {
    return Objects.requireNonNull(answer).plan();
  }

  /** The rest of a batch from an earlier transaction may no longer match, so it is asked anew. */
  private void forgetBatch() {
    batch = Collections.emptyIterator();
    batchSize = FIRST_BATCH;
    cursor = batchStart;
    isLastBatch = false;
  }

  private List<Enhanced> nextBatch(MemberSource source) {
    int wanted = (int) Math.min(remaining, batchSize);
    batchSize = Math.min(2 * batchSize, LARGEST_BATCH);
    Answer current = answer;
    if (current == null || moment != source.moment() || !current.canGive(wanted)) {
      if (current != null && current.hasNewMatches() && moment != source.moment()) {
        cursor = start;
      }
      current = source.answer(question);
      if (answer == null && start != null) {
        current.checkCursor(start);
      }
      answer = current;
      moment = source.moment();
    }
    batchStart = cursor;
    Answer.Batch found = current.next(cursor, wanted, remaining);
    cursor = found.next();
    isLastBatch = cursor == null;
    mayChange = source.mayChange();
    List<Enhanced> matches = found.matches();
    if (passed != null) {
      matches.removeIf(this::hasPassed);
    }
    // A single match is given before the program can change anything, so it needs no freeze.
    if (mayChange && !isLastBatch && (remaining > 1 || matches.isEmpty())) {
      current.freeze();
    }
    return matches;
  }

  private boolean hasPassed(Enhanced match) {
    Passed all = Objects.requireNonNull(passed);
    ObjectState state = ObjectState.of(match);
    return all.created().contains(match)
        || (state != null && all.stored().contains(PeerIds.local(state.id())));
  }

  private void pass(Enhanced match) {
    passed = passed == null ? new Passed(new IdSet(), new MemberList()) : passed;
    ObjectState state = ObjectState.of(match);
    if (state == null) {
      passed.created().add(match);
    } else {
      passed.stored().add(PeerIds.local(state.id()));
    }
  }
}
