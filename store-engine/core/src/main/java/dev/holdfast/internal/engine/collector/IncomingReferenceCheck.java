package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.function.Consumer;

/**
 * Checks that the incoming-reference lists name every reference between partitions. A missing
 * reference would let a partition's collection take a live object, so the check has the lists of
 * its source built again first. Not thread-safe.
 */
public final class IncomingReferenceCheck {
  private final Store store;
  private final Writer writer;
  private final IncomingReferences irl;
  private final Consumer<String> problems;
  private final Partitions partitions;
  private final IdSet owners = new IdSet();
  private final IdSet targets = new IdSet();
  private long source;

  IncomingReferenceCheck(
      Store store, Writer writer, IncomingReferences irl, Consumer<String> problems) {
    this.store = store;
    this.writer = writer;
    this.irl = irl;
    this.problems = problems;
    this.partitions = Partitions.of(store);
  }

  /** Takes the next sound record. The records must come in the order of their ids. */
  public void add(ObjectRecord record) {
    if (partitions.of(record.id()) != source) {
      finish();
      source = partitions.of(record.id());
    }
    owners.add(record.id());
    addOutgoing(record, targets);
  }

  private void addOutgoing(ObjectRecord record, IdSet found) {
    partitions.addOutgoing(record.id(), record.references(), found);
    if (store.sets().published().isSet(record.id())) {
      MemberWalk members = new MemberWalk(store.sets());
      members.add(record.id());
      try {
        while (members.hasWork()) {
          members.step(
              store.settings().stepObjects(),
              (set, ids) -> partitions.addOutgoing(set, ids, found));
        }
      } catch (StorageException e) {
        // The check of the sets reports the damage.
        e.rethrowUnless(ErrorCode.CORRUPT);
      }
    }
  }

  public void finish() {
    // Records and lists change meanwhile. Only the writer sees both at one moment.
    if (!targets.isEmpty() && !irl.unlisted(source, targets).isEmpty()) {
      IdSet unlisted = store.await(writer.submitAlone(this::checkAgain));
      if (!unlisted.isEmpty()) {
        problems.accept(
            ("the incoming-reference lists lack %d of the objects that partition %d refers to, such"
                    + " as object %d; the collector builds them again before it uses them")
                .formatted(unlisted.size(), source, unlisted.next(0)));
      }
    }
    owners.clear();
    targets.clear();
  }

  private IdSet checkAgain(Batch batch) {

    IdSet now = new IdSet();
    store
        .records()
        .reader()
        .forEach(store.readableAmong(owners).toArray(), record -> addOutgoing(record, now));
    IdSet unlisted = irl.unlisted(source, store.readableAmong(now));
    if (!unlisted.isEmpty()) {
      irl.distrustListsFrom(source, batch);
    }
    return unlisted;
  }
}
