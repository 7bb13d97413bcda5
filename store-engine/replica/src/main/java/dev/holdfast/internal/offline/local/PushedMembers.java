package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * The latest changes of membership that this replica has pushed. Like {@link DroppedCopies}, they
 * are what is left of that work if the server is restored from an older backup, also for a set that
 * the replica never had. Guarded by the replica's lock.
 */
public final class PushedMembers {
  private static final String PREFIX = "joined/";
  private static final long MOST_BYTES = 8 << 20;
  private static final int ENTRY_BYTES = 64;

  private final Entries entries;

  PushedMembers(Entries entries) {
    this.entries = entries;
  }

  /** Notes the changes that the server made in one of its commits. */
  public void add(long serverSeq, List<MemberEdit> edits, LocalBatch batch) {
    String key = Entries.key(PREFIX, serverSeq);
    batch
        .writes()
        .putEntry(key, Entries.seal(key, new ByteSink().putList(edits, MemberEdit::writeTo)));
  }

  /** Returns by set the sum of the changes after a server commit. */
  public Map<Long, MemberEdit> after(long serverSeq) {
    Map<Long, MemberEdit> bySet = new TreeMap<>();
    entries.forEach(
        PREFIX,
        (key, in) -> {
          if (Entries.number(key) > serverSeq) {
            in.nextList(MemberEdit::readFrom)
                .forEach(edit -> bySet.computeIfAbsent(edit.set(), MemberEdit::none).append(edit));
          }
        });
    return bySet;
  }

  /** Returns the ids in the changes after a server commit. */
  public IdSet mentionedAfter(long serverSeq) {
    return IdSet.union(after(serverSeq).values().stream().map(MemberEdit::mentioned).toList());
  }

  /** Drops the changes that a restored server lacks, since it gives their numbers out again. */
  public void dropAfter(long serverSeq, LocalBatch batch) {
    sizes()
        .tailMap(serverSeq, false)
        .keySet()
        .forEach(seq -> batch.writes().deleteEntry(Entries.key(PREFIX, seq)));
  }

  /** Forgets the oldest changes beyond the limit, which are the likeliest to be in a backup. */
  void trim(LocalStore store) {
    List<Long> oldest = new ArrayList<>();
    long bytes = 0;
    for (Map.Entry<Long, Integer> each : sizes().descendingMap().entrySet()) {
      bytes += each.getValue();
      if (bytes > MOST_BYTES) {
        oldest.add(each.getKey());
      }
    }
    if (!oldest.isEmpty()) {
      store.write(
          batch -> {
            oldest.forEach(seq -> batch.writes().deleteEntry(Entries.key(PREFIX, seq)));
            DroppedCopies.forget(oldest.get(0), batch);
          });
    }
  }

  private NavigableMap<Long, Integer> sizes() {
    NavigableMap<Long, Integer> sizes = new TreeMap<>();
    entries.forEach(
        PREFIX, (key, in) -> sizes.put(Entries.number(key), ENTRY_BYTES + in.rest().length));
    return sizes;
  }
}
