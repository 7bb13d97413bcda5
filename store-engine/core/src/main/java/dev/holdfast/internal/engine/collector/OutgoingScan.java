package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import java.util.function.BiConsumer;

/**
 * Finds anew one partition's references into other partitions, while clients commit. It starts and
 * ends in the writer, each time in a batch of its own. For one thread at a time.
 */
final class OutgoingScan {
  private final Store store;
  private final IncomingReferences irl;
  private final long partition;
  private final Partitions partitions;
  private final RecordReader reader;
  private final MemberWalk members;
  private final long failedWrites;
  private final IdSet found = new IdSet();
  private final IdSet readable = new IdSet();

  /** The staged objects. They count, since a commit reveals them without writing them again. */
  private final IdSet staged;

  /** Starts a scan to which the caller {@linkplain #add adds} the partition's survivors. */
  OutgoingScan(Store store, CollectorTables tables, long partition) {
    this.store = store;
    this.irl = tables.irl();
    this.partition = partition;
    this.partitions = Partitions.of(store);
    this.reader = store.records().reader();
    this.members = new MemberWalk(store.sets());
    this.failedWrites = store.failedWrites();
    this.staged = partitions.within(partition, tables.cot().staged());
    irl.watch(partition);
  }

  /** Starts a scan that reads all of the partition's objects itself. */
  static OutgoingScan whole(Store store, CollectorTables tables, long partition) {
    OutgoingScan scan = new OutgoingScan(store, tables, partition);
    scan.readable.addAll(scan.partitions.readableIn(partition, store));
    return scan;
  }

  void add(long source, long[] references) {
    partitions.addOutgoing(source, references, found);
  }

  /** Reads at most this many objects, and returns whether more remain. */
  boolean read(int budget) {
    if (members.hasWork()) {
      members.step(budget, this::add);
    } else if (!readable.isEmpty()) {
      reader.forEach(
          readable.take(budget),
          record -> {
            add(record.id(), record.references());
            members.add(record.id());
          });
    } else {
      for (long id : staged.take(budget)) {
        // An object that waits for a label has no record yet, and is noted when it gets one.
        byte[] stored = reader.find(id);
        if (stored != null) {
          add(id, ObjectRecord.checked(id, stored).references());
        }
      }
    }
    return members.hasWork() || !readable.isEmpty() || !staged.isEmpty();
  }

  /**
   * Reads the old lists, so call it before anything changes the batch. The job replaces the lists,
   * and returns the objects that the partition no longer refers to.
   */
  Writer.Job<IdSet> prepare() {
    store.checkNoWriteFailedSince(failedWrites);
    IdSet known = irl.knownFrom(partition);
    BiConsumer<Batch, IdSet> replacer = irl.replacer(partition);
    return batch -> {
      irl.replaceWatched(batch, found, known, replacer);
      return known == null ? new IdSet() : known.minus(found);
    };
  }
}
