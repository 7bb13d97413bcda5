package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.past.CommitRecorder;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Comparator;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.ToLongFunction;
import org.jspecify.annotations.Nullable;

/**
 * Checks one commit's conditions against the latest state, and computes the updated objects. It
 * changes nothing until {@link #addTo}. It runs in the writer.
 */
final class ObjectRewrites {
  /** From this size on, it pays to copy the fields that an update leaves alone. */
  private static final int LARGE_RECORD_BYTES = 512;

  private record Rewrite(ObjectRecord current, long version, Draft next) {}

  private final Store store;
  private final Batch batch;
  private final IdSet staged;
  private final Map<Long, List<Update>> updates = new HashMap<>();
  private final Map<Long, List<Long>> versionsRead = new HashMap<>();
  private final Map<String, Value> roots = new LinkedHashMap<>();
  private final List<ObjectVersion> conflicts = new ArrayList<>();
  private final List<Rewrite> rewrites = new ArrayList<>();
  private final Draft.Encoder encoder;
  private @Nullable StoreException refusal;
  private long bytes;

  /** Applies the parts in order. {@code staged} has the commit's own staged objects. */
  ObjectRewrites(
      Store store,
      Batch batch,
      List<ChangeSet> parts,
      IdSet staged,
      ToLongFunction<String> labels) {
    this.store = store;
    this.batch = batch;
    this.staged = staged;
    this.encoder = new Draft.Encoder(store.names(), reference -> idOf(reference, labels));
    parts.forEach(this::gather);
    IdSet ids = new IdSet();
    updates.keySet().forEach(ids::add);
    versionsRead.keySet().forEach(ids::add);
    // A series rewrites the same objects again and again, and need not read them each time.

    for (long id : ids.toArray()) {
      ObjectRecord rewritten = batch.rewritten(id);
      if (rewritten != null) {
        visit(rewritten);
        ids.remove(id);
      }
    }

    store.records().reader().forEach(ids.toArray(), this::visit);
    // A conflict comes first, since the change may be valid in the state that the client expected.
    if (!conflicts.isEmpty()) {
      throw conflict();
    }
    if (refusal != null) {
      throw refusal;
    }
  }

  boolean isEmpty() {
    return rewrites.isEmpty();
  }

  /** The new records by id, as the commit {@code seq} would write them. */
  Map<Long, ObjectRecord> records(long seq) {
    Map<Long, ObjectRecord> records = new HashMap<>();
    rewrites.forEach(
        each -> records.put(each.current().id(), each.next().committed(each.current().id(), seq)));
    return records;
  }

  /** Whether the objects end up smaller, taken together. */
  boolean shrink() {
    return rewrites.stream()
            .mapToLong(each -> each.next().sizeBytes() - each.current().draft().sizeBytes())
            .sum()
        < 0;
  }

  void saveReplaced(CommitRecorder recorder, Map<Long, Set<String>> counters) {
    rewrites.forEach(
        each ->
            recorder.replaces(
                each.current(), each.version(), incremented(each.current().id(), counters)));
  }

  void addTo(long seq) {
    for (Rewrite rewrite : rewrites) {
      ObjectRecord current = rewrite.current();
      batch.rewrite(current, rewrite.version(), rewrite.next().committed(current.id(), seq));
    }
  }

  private static long idOf(Value.Reference reference, ToLongFunction<String> labels) {
    if (reference instanceof Value.NewRef newRef) {
      return labels.applyAsLong(newRef.label());
    }
    return Draft.Encoder.idOf(reference);
  }

  /** Returns the fields of an object that the commit changes by increments alone. */
  private List<String> incremented(long id, Map<Long, Set<String>> counters) {
    Set<String> names = new TreeSet<>();
    updatesOf(id).forEach(update -> names.addAll(update.increment().keySet()));
    for (Update update : names.isEmpty() ? List.<Update>of() : updatesOf(id)) {
      names.removeAll(update.set().keySet());
      update.unset().forEach(names::remove);
    }
    if (id == StoredObject.ROOTS_ID) {
      names.removeAll(roots.keySet());
    }
    names.addAll(counters.getOrDefault(id, Set.of()));
    return List.copyOf(names);
  }

  private void gather(ChangeSet part) {
    part.update().forEach(update -> updatesOf(update.id()).add(update));
    for (ObjectVersion read : part.read()) {
      versionsRead.computeIfAbsent(read.id(), id -> new ArrayList<>(1)).add(read.version());
    }
    if (!part.roots().isEmpty()) {
      updatesOf(StoredObject.ROOTS_ID);
      roots.putAll(part.roots());
    }
  }

  private List<Update> updatesOf(long id) {
    return updates.computeIfAbsent(id, key -> new ArrayList<>(1));
  }

  private void visit(ObjectRecord current) {
    long id = current.id();
    long version = staged.contains(id) ? batch.seq() + 1 : store.records().version(current);
    boolean holds = true;
    for (long read : versionsRead.getOrDefault(id, List.of())) {
      holds &= read == version;
    }
    List<Update> changes = updates.get(id);
    if (holds && changes != null) {
      boolean needsFields =
          changes.stream()
              .anyMatch(
                  update ->
                      update.condition() instanceof Condition.Expect expect
                          && !expect.fields().isEmpty());
      StoredObject object =
          needsFields
              ? current.decode(store.names(), version)
              : new StoredObject(id, "", version, Map.of());
      holds = changes.stream().allMatch(update -> FieldEditor.holds(update.condition(), object));
      if (holds && conflicts.isEmpty() && refusal == null) {
        edit(current, version, changes);
      }
    }
    if (!holds) {
      conflicts.add(new ObjectVersion(id, version));
    }
  }

  private void edit(ObjectRecord current, long version, List<Update> changes) {
    try {
      Draft next = edited(current, version, changes);
      // The old record stays in memory too, until the batch is published.
      bytes += Math.max(next.sizeBytes(), current.bytes().length);
      if (bytes > store.settings().updateBytes()) {
        throw StoreException.tooLarge(
            "one commit can rewrite at most %d bytes of existing objects; split it"
                .formatted(store.settings().updateBytes()));
      }
      rewrites.add(new Rewrite(current, version, next));
    } catch (StoreException e) {
      refusal = PreparedChanges.at("update of object " + current.id(), e);
    }
  }

  private Draft edited(ObjectRecord current, long version, List<Update> changes) {
    boolean isRoots = current.id() == StoredObject.ROOTS_ID;
    if (!isRoots
        && changes.size() == 1
        && changes.get(0).onlySets()
        && current.bytes().length >= LARGE_RECORD_BYTES) {
      Draft next = current.draft().withPlainValues(changes.get(0).set(), store.names());
      if (next != null) {
        return next;
      }
    }
    FieldEditor editor = new FieldEditor(current.decode(store.names(), version));
    changes.forEach(editor::apply);
    if (isRoots) {
      editor.setRoots(roots);
    }
    return editor.encode(encoder);
  }

  private CommitConflictException conflict() {
    conflicts.sort(Comparator.comparingLong(ObjectVersion::id));
    ObjectVersion first = conflicts.get(0);
    String others = conflicts.size() == 1 ? "" : " (and " + (conflicts.size() - 1) + " more)";
    return new CommitConflictException(
        "object %d%s is not as the commit expects: it is at version %d; read it again and retry"
            .formatted(first.id(), others, first.version()),
        conflicts);
  }
}
