package dev.holdfast.internal.engine.registration;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The ids that the latest commits wrote, in bounded memory. Guarded by the store's lock. */
final class RecentCommits {
  private static final long MOST_BYTES = 2 << 20;
  private static final long COMMIT_BYTES = 256;

  private final Deque<Batch.Written> commits = new ArrayDeque<>();
  private long bytes;

  /** All commits after this one are here. */
  private long knownAfter;

  RecentCommits(long seq) {
    knownAfter = seq;
  }

  void add(Batch.Written commit) {
    commits.add(commit);
    bytes += bytes(commit);
    while (bytes > MOST_BYTES) {
      Batch.Written oldest = commits.remove();
      bytes -= bytes(oldest);
      knownAfter = oldest.seq();
    }
  }

  /** Returns the ids that later commits wrote, or null if the commit is too long ago. */
  @Nullable IdSet since(long seq) {
    if (seq < knownAfter) {
      return null;
    }
    IdSet ids = new IdSet();
    for (Iterator<Batch.Written> latest = commits.descendingIterator(); latest.hasNext(); ) {
      Batch.Written commit = latest.next();
      if (commit.seq() <= seq) {
        break;
      }
      ids.addAll(commit.ids());
    }
    return ids;
  }

  /** Returns the versions that later commits rewrote, or null if too old or too many. */
  @Nullable List<ObjectVersion> rewrittenSince(long seq, int most) {
    if (seq < knownAfter) {
      return null;
    }
    Map<Long, ObjectVersion> versions = new HashMap<>();
    for (Iterator<Batch.Written> latest = commits.descendingIterator(); latest.hasNext(); ) {
      Batch.Written commit = latest.next();
      if (commit.seq() <= seq) {
        break;
      }
      for (int i = 0; i < commit.rewritten().size() && versions.size() <= most; i++) {
        versions.computeIfAbsent(
            commit.rewritten().get(i), id -> new ObjectVersion(id, commit.seq()));
      }
    }
    return versions.size() > most ? null : List.copyOf(versions.values());
  }

  private static long bytes(Batch.Written commit) {
    return COMMIT_BYTES + commit.ids().sizeBytes() + (long) commit.rewritten().size() * Long.BYTES;
  }
}
