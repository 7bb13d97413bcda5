package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.function.BiConsumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The incoming-reference lists (IRLs). For each partition, they name the objects that other
 * partitions refer to, or once did. These are the roots when the partition is collected alone.
 *
 * <p>A commit only notes new references in memory, and durably flags their partition the first
 * time. The notes are stored when there are many, and on closing. After a crash a flagged partition
 * is <em>unknown</em> until it has been scanned again.
 *
 * <p>Only the writer's lane changes the lists. It holds the store's lock while it changes state
 * that other threads read, and they must hold the lock too.
 */
public class IncomingReferences {
  static final String FLAG = "irl-unstored/";
  private static final int NOTES_PER_STEP_OBJECT = 64;

  private final Store store;
  private final Partitions partitions;
  private final StoredIncomingReferences stored;

  /** The targets that are not stored yet, by source partition, oldest first. */
  private final Map<Long, IdSet> notes = new LinkedHashMap<>();

  private final IdSet flagged = new IdSet();
  private final IdSet unknown = new IdSet();

  /** The source partitions that have lost references since they were scanned. */
  private final IdSet loose = new IdSet();

  private long noteCount;
  private long watched = -1;
  private IdSet notedWhileWatched = new IdSet();

  public IncomingReferences(Store store) {
    this.store = store;
    partitions = Partitions.of(store);
    stored = new StoredIncomingReferences(store, this::loosenIfEmpty, unknown::add);
    store.entries().forEach(FLAG, (key, in) -> flagged.add(Entries.number(key)));
    unknown.addAll(flagged);
  }

  /** Notes the references between partitions that a batch adds. A discard takes them back. */
  public void note(Batch batch) {
    Map<Long, IdSet> added = new HashMap<>();
    // A discarded batch gives its ids back, so a note's source partition may never come to exist.
    batch.onDiscard(() -> added.forEach(this::takeBack));
    store.runLocked(
        () -> {
          batch.forEachLink(
              (from, target) -> {
                long source = partitions.of(from);
                if (partitions.of(target) != source && note(batch, source, target)) {
                  added.computeIfAbsent(source, key -> new IdSet()).add(target);
                }
              });
          batch.sweptIds().forEachBlock(partitions.size(), loose::add);
          if (!batch.cut().isEmpty()) {
            batch.rewrittenIds().forEach(id -> loose.add(partitions.of(id)));
            batch.shrunkSets().forEachBlock(partitions.size(), loose::add);
          }
        });
    // A batch that replaces lists has no links, so no list is written twice in one.
    if (batch.hasLinks()) {
      int step = store.settings().stepObjects();
      storeNotes(batch, (long) step * NOTES_PER_STEP_OBJECT, step);
    }
  }

  /** Stores the oldest notes, until the remaining notes and sources are within these bounds. */
  void storeNotes(Batch batch, long mostNotes, int mostSources) {
    long notesLeft = noteCount;
    int sourcesLeft = notes.size();
    for (Map.Entry<Long, IdSet> oldest : notes.entrySet()) {
      if (notesLeft <= mostNotes && sourcesLeft <= mostSources) {
        return;
      }
      long source = oldest.getKey();
      notesLeft -= oldest.getValue().size();
      sourcesLeft--;
      try {
        IdSet all = stored.from(source);
        all.addAll(oldest.getValue());
        stored.replacer(source).accept(batch, all);
        if (!unknown.contains(source)) {
          unflag(batch, source);
        }
      } catch (StorageException e) {
        // A list that cannot be read must not stop commits. The flag stays, and a scan mends it.
        batch.onPublish(() -> unknown.add(source));
      }
      batch.onPublish(() -> forgetNotes(source));
    }
  }

  /**
   * Returns a reader of a partition's roots, for use on another lane. Call it in the writer as the
   * partition's marking starts, when no source is unknown.
   */
  Supplier<IdSet> rootsOf(long partition) {
    IdSet noted = new IdSet();
    notes.values().forEach(targets -> noted.addAll(partitions.within(partition, targets)));
    long storedSize = stored.sizes().getOrDefault(partition, 0L);
    return () -> {
      noted.addAll(stored.into(partition, storedSize));
      return noted;
    };
  }

  /** Has every partition that refers to the target scanned again. Call it in the writer. */
  void distrustListsInto(long target, Batch batch) {
    IdSet sources = stored.sourcesOf(target);
    batch.onPublish(() -> unknown.addAll(sources));
  }

  /** Starts to gather a partition's new references while it is scanned. One scan at a time. */
  void watch(long source) {
    watched = source;
    notedWhileWatched = new IdSet();
  }

  /**
   * Sets the watched partition's targets to the scanned ones and those that it gained meanwhile.
   *
   * @param known the partition's {@link #knownFrom}, as of this batch
   * @param replacer the partition's {@link #replacer}, as of this batch
   */
  void replaceWatched(
      Batch batch, IdSet scanned, @Nullable IdSet known, BiConsumer<Batch, IdSet> replacer) {
    long source = watched;
    scanned.addAll(notedWhileWatched);
    watch(-1);
    if (known == null || notes.containsKey(source) || !known.hasSameMembers(scanned)) {
      replacer.accept(batch, scanned);
    }
    unflag(batch, source);
    batch.onPublish(
        () -> {
          forgetNotes(source);
          unknown.remove(source);
          loose.remove(source);
        });
  }

  BiConsumer<Batch, IdSet> replacer(long source) {
    return stored.replacer(source);
  }

  /** Returns the listed targets of a partition, or null if its lists are damaged. */
  @Nullable IdSet knownFrom(long source) {
    IdSet known = storedIfSound(source);
    if (known != null) {
      known.addAll(notes.getOrDefault(source, new IdSet()));
    }
    return known;
  }

  /** Returns the given targets that no list names. Outside the writer it may name too many. */
  IdSet unlisted(long source, IdSet targets) {
    IdSet rest = targets.copy();
    store.runLocked(
        () ->
            rest.removeAll(
                unknown.contains(source) ? targets : notes.getOrDefault(source, new IdSet())));
    IdSet listed = rest.isEmpty() ? null : storedIfSound(source);
    return listed == null ? rest : rest.minus(listed);
  }

  /** Has a partition scanned again, even after a restart. Call it in the writer. */
  void distrustListsFrom(long source, Batch batch) {
    batch.putEntry(Entries.key(FLAG, source), new ByteSink());
    batch.onPublish(
        () -> {
          flagged.add(source);
          unknown.add(source);
        });
  }

  /** Returns a partition that must be scanned before any is collected alone, or -1. */
  long nextUnknown() {
    return unknown.next(0);
  }

  /** A copy of the partitions whose lists may name more objects than they still refer to. */
  IdSet loose() {
    return store.locked(loose::copy);
  }

  /** Notes that a partition has no lists to tighten. The caller must hold the store's lock. */
  void noteUnlisted(long partition) {
    loose.remove(partition);
  }

  /** Whether any list names a reference from this partition. Call it in the writer. */
  boolean hasAnyFrom(long source) {
    return notes.containsKey(source) || stored.hasAnyFrom(source);
  }

  /** The size of each target partition's list. A noted and stored reference counts twice. */
  Map<Long, Long> sizes() {
    Map<Long, Long> sizes = new HashMap<>(stored.sizes());
    IdSet noted = IdSet.union(notes.values());
    partitions.split(noted).forEach((target, ids) -> sizes.merge(target, ids.size(), Long::sum));
    return sizes;
  }

  /** No cut leads into an empty partition, so no collection of it would drop its lists. */
  private void loosenIfEmpty(long source) {
    if (partitions.readableIn(source, store).isEmpty()) {
      loose.add(source);
    }
  }

  /** Returns whether the note is new. */
  private boolean note(Batch batch, long source, long target) {
    boolean added = notes.computeIfAbsent(source, key -> new IdSet()).add(target);
    if (added) {
      noteCount++;
    }
    if (source == watched) {
      notedWhileWatched.add(target);
    }
    if (flagged.add(source)) {
      batch.putEntry(Entries.key(FLAG, source), new ByteSink());
      batch.onDiscard(() -> flagged.remove(source));
    }
    return added;
  }

  private @Nullable IdSet storedIfSound(long source) {
    try {
      return stored.from(source);
    } catch (StorageException e) {
      e.rethrowUnless(ErrorCode.CORRUPT);
      return null;
    }
  }

  private void takeBack(long source, IdSet targets) {
    IdSet noted = Objects.requireNonNull(notes.get(source));
    noted.removeAll(targets);
    noteCount -= targets.size();
    if (noted.isEmpty()) {
      notes.remove(source);
    }
  }

  private void unflag(Batch batch, long source) {
    if (flagged.contains(source)) {
      batch.deleteEntry(Entries.key(FLAG, source));
      batch.onPublish(() -> flagged.remove(source));
    }
  }

  private void forgetNotes(long source) {
    IdSet targets = notes.remove(source);
    noteCount -= targets == null ? 0 : targets.size();
  }
}
