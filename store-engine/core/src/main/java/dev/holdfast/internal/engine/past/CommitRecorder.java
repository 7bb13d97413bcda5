package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.sets.MemberBlock;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.Provenance;
import java.util.ArrayList;
import java.util.List;
import java.util.NavigableMap;
import java.util.TreeMap;

/**
 * Saves what one commit replaces, in the commit's own batch. It gathers before the commit touches
 * the batch, since gathering reads and may fail. It runs in the writer.
 */
public final class CommitRecorder {
  /** More names than this would let an entry outgrow a frame of a backup. */
  private static final int MOST_INCREMENTED_CHARACTERS = 1 << 20;

  private final Store store;
  private final Past past;
  private final long seq;
  private final List<PastEntry> entries = new ArrayList<>();
  private final PastReferences.Found references = new PastReferences.Found();
  private final IdSet rewritten = new IdSet();
  private final NavigableMap<Long, IdSet> blocks = new TreeMap<>();

  /** It is for the batch's next commit. */
  public CommitRecorder(Store store, Past past, Batch batch) {
    this.store = store;
    this.past = past;
    this.seq = batch.seq() + 1;
  }

  /** Notes the version of an object that the commit replaces. */
  public void replaces(ObjectRecord current, long version, List<String> incremented) {
    // The commit may update an object that it has staged itself.
    if (version < seq) {
      rewritten.add(current.id());
      boolean hasTicket = current.version(ticket -> -1) < 0;
      boolean fits =
          incremented.stream().mapToLong(name -> name.length() + 4L).sum()
              <= MOST_INCREMENTED_CHARACTERS;
      keep(
          new PastVersion(
              hasTicket ? current.draft().committed(current.id(), version) : current,
              seq,
              false,
              fits ? incremented : List.of()));
    }
  }

  /** Notes the members of a block of ids that the commit changes. */
  public void replaces(long set, MemberBlock members) {
    blocks.computeIfAbsent(set, key -> new IdSet()).add(members.block());
    // After a restore, every block counts as changed by the last commit, and may be older.
    ServiceInfo.Origin origin = store.header().origin();
    boolean isAgeKnown = origin == null || members.seq() > origin.seq();
    keep(
        new PastBlock(
            set,
            new MemberBlock(members.block(), isAgeKnown ? members.seq() : 0, members.bits()),
            seq));
  }

  /** Whether it keeps nothing of what the commit replaces. */
  public boolean isEmpty() {
    return entries.isEmpty();
  }

  /** Adds it all to the batch, which has the commit by now. */
  public void addTo(Batch batch, IdSet created, Provenance provenance) {
    entries.forEach(entry -> batch.putLargeEntry(entry.key(), entry.encode()));
    if (past.kept().hasWindow()) {
      batch.putLargeEntry(
          LogEntry.keyOf(seq),
          new LogEntry(seq, past.nextMicros(), provenance, created, rewritten, blocks).encode());
    }
    if (!references.isEmpty()) {
      batch.onPublish(() -> past.references().add(references));
    }
  }

  private void keep(PastEntry entry) {
    Holder holder = past.holderOf(entry.from(), entry.until());
    if (holder != null) {
      entries.add(entry);
      references.add(holder, entry, store.names());
    }
  }
}
