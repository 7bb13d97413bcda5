package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.PastVersion;
import dev.holdfast.internal.engine.past.Window;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Lists commits, their changes, and the versions of objects, a bounded page at a time. */
record HistoryReads(Store store, Past past, Window window) {
  static final int PAGE_BYTES = 4 << 20;

  List<LoggedCommit> commits(CommitRange range) {
    window.now();
    past.hold();
    try {
      long latest = store.position().seq();
      KeptStates kept = past.kept();
      long oldest = kept.hasWindow() ? kept.floor() : latest;
      long last = Math.min(latest, Math.max(range.before().orElse(Long.MAX_VALUE), 1) - 1);
      if (range.after().isEmpty()) {
        List<LoggedCommit> commits = between(Math.max(oldest, last - range.limit()), last);
        Collections.reverse(commits);
        return commits;
      }
      long after = range.after().getAsLong();
      past.checkMade(after);
      if (after < oldest) {
        throw past.notKept("commit " + (after + 1));
      }
      return between(after, Math.min(last, after + range.limit()));
    } finally {
      past.release();
    }
  }

  CommitChanges changesOf(long seq, @Nullable String after, int limit) {
    window.now();
    LogEntry entry = window.entryOf(seq);
    // The view of the state before only keeps that state in storage.
    try (View before = past.view(seq - 1, View.FETCH);
        View view = past.view(seq, View.FETCH)) {
      return new ChangePage(store, entry, view, limit).read(after);
    }
  }

  Versions versionsOf(long id, long before, int limit) {
    window.now();
    // A version that is deleted meanwhile would hide the older ones that tags keep.
    past.hold();
    try (View view = store.view(View.FETCH)) {
      KeptStates kept = past.kept();
      view.pin(new long[] {id});
      ObjectRecord present = view.read(id);
      List<Versions.Version> versions = new ArrayList<>();
      long bound = before;
      long bytes = 0;
      ObjectRecord record =
          store.records().version(present) < bound ? present : older(id, bound, kept);
      for (;
          record != null && versions.size() < limit && bytes < PAGE_BYTES;
          record = older(id, bound, kept)) {
        bound = store.records().version(record);
        bytes += record.bytes().length;
        LogEntry commit = window.find(bound);
        versions.add(
            new Versions.Version(
                bound, commit == null ? null : commit.toCommit(), record.fields(store.names())));
      }
      return new Versions(
          store.records().type(present),
          versions,
          record == null ? OptionalLong.empty() : OptionalLong.of(bound));
    } finally {
      past.release();
    }
  }

  private @Nullable ObjectRecord older(long id, long bound, KeptStates kept) {
    long state = kept.lastBefore(bound);
    PastVersion version = state < 0 ? null : PastVersion.at(store.entries(), id, state);
    return version == null ? null : version.record();
  }

  private List<LoggedCommit> between(long after, long last) {
    List<LoggedCommit> commits = new ArrayList<>();
    LogEntry.forEach(store.entries(), after, last, entry -> commits.add(entry.toCommit()));
    return commits;
  }
}
