package dev.holdfast.internal.client.history;

import dev.holdfast.ObjectChange;
import dev.holdfast.PastCommit;
import dev.holdfast.internal.client.session.HistoryCalls;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.query.IndexDefinition;
import java.time.Instant;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A commit as its service has listed it. It reads its changes on demand. */
record ListedCommit(HistoryCalls calls, LoggedCommit logged) implements PastCommit {
  @Override
  public long seq() {
    return logged.seq();
  }

  @Override
  public Instant time() {
    return logged.time();
  }

  @Override
  public String author() {
    return logged.provenance().author();
  }

  @Override
  public @Nullable String note() {
    return logged.provenance().note();
  }

  @Override
  public @Nullable Instant madeAt() {
    return logged.provenance().madeAt();
  }

  @Override
  public Stream<ObjectChange> changes() {
    return Paging.<CommitChanges, ObjectChange>stream(
        () -> page(null),
        last -> last.next() == null ? null : page(last.next()),
        ListedCommit::changesIn);
  }

  @Override
  public String toString() {
    return "commit %d at %s".formatted(seq(), time())
        + (author().isEmpty() ? "" : " by " + author())
        + (note() == null ? "" : ": " + note());
  }

  private CommitChanges page(@Nullable String after) {
    CommitChanges page = calls.ask(it -> it.history().changesOf(seq(), after, Paging.PAGE));
    if (!page.commit().time().equals(time())) {
      throw calls.mark(seq()).lost();
    }
    return page;
  }

  private static List<ObjectChange> changesIn(CommitChanges page) {
    List<ObjectChange> changes = new ArrayList<>();
    for (CommitChanges.Change it : page.changes()) {
      changes.add(
          new ObjectChange(it.id(), it.type(), it.before(), it.after(), List.of(), List.of()));
    }
    for (CommitChanges.Membership it : page.members()) {
      changes.add(
          new ObjectChange(
              it.set(), IndexDefinition.SET_TYPE, Map.of(), Map.of(), it.added(), it.removed()));
    }
    return changes;
  }
}
