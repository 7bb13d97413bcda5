package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.HeapBudget;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.io.InputStream;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;

/** The transaction of one import, which takes objects in bounded batches. Not thread-safe. */
final class StagedImport implements AutoCloseable {
  /** Each batch renews the lease, so the lease need only outlast the upload of one batch. */
  private static final Duration LEASE = Duration.ofHours(6);

  private static final int BATCH_OBJECTS = 4_096;
  private static final long BATCH_HEAP_BYTES = 4 << 20;

  /** This is well below the bytes that a request may use even when the pool is full. */
  private static final long CROWDED_BATCH_HEAP_BYTES = 32 << 10;

  /** Reads a whole input, and commits it. */
  @FunctionalInterface
  interface Format {
    ImportResult read(WireReader in, StagedImport target) throws IOException;
  }

  private final ObjectService service;
  private final String transaction;
  private final ImportedIndexes indexes;
  private final UnbuiltIndexes unbuilt = new UnbuiltIndexes();
  private List<NewObject> batch = new ArrayList<>();
  private List<MemberChange> members = new ArrayList<>();
  private boolean hasStaged;
  private long batchHeapBytes;
  private long objects;
  private boolean committed;

  private StagedImport(ObjectService service, ImportedIndexes indexes) {
    this.indexes = indexes;
    this.service = service;
    transaction = service.begin(LEASE).id();
  }

  static ImportResult run(
      ObjectService service,
      InputStream file,
      ImportedIndexes indexes,
      HeapPool.Share share,
      Format format)
      throws IOException {
    try (InputStream text = CheckedGzipInput.open(file);
        StagedImport target = new StagedImport(service, indexes)) {
      return WireReader.strict(Encoding.JSON, text, share).readAll(in -> format.read(in, target));
    }
  }

  /** Adds an object. Everything that the budget has counted since the mark is that object. */
  void add(NewObject object, HeapBudget budget, long mark) {
    batch.add(object);
    objects++;
    for (NewObject set : indexes.offer(object)) {
      batch.add(set);
      objects++;
    }
    stageIfFull(budget, mark);
  }

  /** Adds members. Everything that the budget has counted since the mark is those members. */
  void add(MemberChange change, HeapBudget budget, long mark) {
    members.add(change);
    stageIfFull(budget, mark);
  }

  private void stageIfFull(HeapBudget budget, long mark) {
    batchHeapBytes += budget.batchFrom(mark);
    // Smaller batches are slower, but a refusal would lose the whole import.
    if (batch.size() >= BATCH_OBJECTS
        || batchHeapBytes > BATCH_HEAP_BYTES
        || (batchHeapBytes > CROWDED_BATCH_HEAP_BYTES && budget.isCrowded())) {
      unbuilt.noteIds(service.stage(transaction, changes(Map.of())));
      hasStaged = true;
      batch = new ArrayList<>();
      members = new ArrayList<>();
      budget.batchStored(batchHeapBytes);
      batchHeapBytes = 0;
    }
  }

  UnbuiltIndexes unbuilt() {
    return unbuilt;
  }

  boolean isEmpty() {
    return objects == 0;
  }

  /** The names of the roots that the commit sets besides the input's own. */
  Set<String> rootsOfSets() {
    return indexes.sizes().keySet();
  }

  ImportResult commit(Map<String, Value> ownRoots) {
    Map<String, Value> roots = indexes.addedTo(ownRoots, service);
    CommitResult result = service.commit(transaction, changes(roots), null);
    committed = true;
    unbuilt.noteIds(result.ids());
    unbuilt.addTo(service);
    return new ImportResult(
        result.seq(), objects, null, indexes.sizes().isEmpty() ? null : indexes.sizes());
  }

  /**
   * Looks for a bad label without a commit, in an input that is refused anyway. This works only if
   * no batch has been staged yet.
   */
  void checkLabelsIfUnstaged() {
    if (hasStaged) {
      return;
    }
    Set<String> labels = new HashSet<>();
    for (NewObject object : batch) {
      if (!labels.add(object.label())) {
        throw new LabelException(LabelException.Problem.REPEATED, object.label(), object.line());
      }
    }
    for (NewObject object : batch) {
      Values.forEachReference(
          new Value.Struct(object.fields()),
          reference -> {
            if (reference instanceof Value.NewRef ref && !labels.contains(ref.label())) {
              throw new LabelException(
                  LabelException.Problem.UNDEFINED, ref.label(), object.line());
            }
          });
    }
  }

  private ChangeSet changes(Map<String, Value> roots) {
    ChangeSet.Builder changes = ChangeSet.builder();
    roots.forEach(changes::root);
    members.forEach(changes::members);
    indexes.takeNewMembers().forEach(changes::members);
    return changes.build().withCreate(batch);
  }

  @Override
  public void close() {
    if (!committed) {
      service.rollback(transaction);
    }
  }
}
