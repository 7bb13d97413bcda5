package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.engine.collector.GarbageCollector;
import dev.holdfast.internal.engine.collector.TrialMarking;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.past.Past;
import dev.holdfast.internal.engine.past.PastVersion;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.engine.transaction.Transactions;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.History;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.LongFunction;

/**
 * Takes the values out of an object's past versions. Their references stay, so that every kept
 * state stays closed. A call that fails may have erased some versions, and can be repeated.
 * Thread-safe.
 */
public final class Eraser {
  private static final String OWN_TYPES = "holdfast.";
  private static final Set<String> PART_TYPES = Set.of(BlobForm.CHUNK_TYPE, RecordNode.TYPE);

  private final Store store;
  private final Writer writer;
  private final Past past;
  private final GarbageCollector collector;
  private final Transactions transactions;
  private final LongFunction<Retainers> retainers;

  public Eraser(
      Store store,
      Writer writer,
      Past past,
      GarbageCollector collector,
      Transactions transactions,
      LongFunction<Retainers> retainers) {
    this.store = store;
    this.writer = writer;
    this.past = past;
    this.collector = collector;
    this.transactions = transactions;
    this.retainers = retainers;
  }

  /** As {@link History#erase}. */
  boolean erase(long id, Provenance provenance) {
    if (id < 0 || id >= store.position().nextId()) {
      throw View.notFound(id);
    }
    IdSet ids = withParts(id, true);
    // They go first, so that a paused collector keeps no more than the last values.
    ids.forEach(this::eraseVersions);
    past.noteErased();
    Holder holder;
    try {
      holder = retainers.apply(id).holder();
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.NOT_FOUND);
      // It is collected, or was staged and never committed.
      return true;
    }
    // An object without a holder may be new, and about to be linked. If not, the collector takes
    // it.
    // A live blob or collection may have had parts that only history holds by now.
    if (holder == null || (!holder.keepsThePast() && ids.hasSameMembers(withParts(id, false)))) {
      return false;
    }
    boolean isErased = eraseLastValues(id, ids, provenance);
    ids.forEach(this::eraseVersions);
    return isErased;
  }

  /** Returns the object and its chunks or nodes, maybe with those of its past versions. */
  private IdSet withParts(long id, boolean ofThePast) {
    IdSet found = IdSet.of(id);
    try (View view = store.view(View.FETCH)) {
      String type = typeOf(id, view);
      IdSet waiting = type.startsWith(OWN_TYPES) ? found.copy() : new IdSet();
      IdSet seen = found.copy();
      while (!waiting.isEmpty()) {
        targetsOf(waiting.take(1)[0], view, ofThePast)
            .minus(seen)
            .forEach(
                target -> {
                  seen.add(target);
                  if (PART_TYPES.contains(typeOf(target, view))) {
                    found.add(target);
                    waiting.add(target);
                  }
                });
      }
    }
    return found;
  }

  private String typeOf(long id, View view) {
    return view.tryPin(id) ? store.records().type(view.read(id)) : "";
  }

  private IdSet targetsOf(long id, View view, boolean ofThePast) {
    IdSet targets = IdSet.of(view.read(id).references());
    if (!ofThePast) {
      return targets;
    }
    Entries.Pages pages =
        store.entries().pages(PastVersion.prefixOf(id), store.settings().stepObjects());
    for (Map<String, byte[]> page = pages.next(); !page.isEmpty(); page = pages.next()) {
      page.forEach(
          (key, stored) ->
              targets.addAll(
                  IdSet.of(PastVersion.read(key, Entries.open(key, stored)).references())));
    }
    return targets;
  }

  /** Returns false if something other than history holds the object, or one of its parts. */
  private boolean eraseLastValues(long id, IdSet ids, Provenance provenance) {
    LastValues trial = new LastValues(id, ids.copy(), provenance);
    while (!trial.left.isEmpty()) {
      if (store.await(collector.run(trial)).outcome() != CollectionReport.Outcome.COMPLETED) {
        throw StoreException.unavailable(
            "the collection that the erasure needs was cancelled; try again");
      }
    }
    return !trial.keepsValues;
  }

  private void eraseVersions(long id) {
    if (store.entries().pages(PastVersion.prefixOf(id), 1).next().isEmpty()) {
      return;
    }
    // Alone in its batch, a job cannot bring back an entry that another has deleted.
    Entries.Pages pages =
        store.entries().pages(PastVersion.prefixOf(id), store.settings().stepObjects());
    boolean more = true;
    while (more) {
      more = writer.awaitNonCommit(writer.submitAlone(batch -> eraseAll(pages.next(), batch)));
    }
  }

  private boolean eraseAll(Map<String, byte[]> page, Batch batch) {
    List<PastVersion> erased =
        page.entrySet().stream()
            .map(it -> PastVersion.read(it.getKey(), Entries.open(it.getKey(), it.getValue())))
            .filter(version -> !version.isErased())
            .map(version -> version.erased(store.names()))
            .toList();
    erased.forEach(version -> batch.putEntry(version.key(), version.encode()));
    return !page.isEmpty();
  }

  /**
   * Marks without the past, and erases in its final batch, as a collection would condemn. So no
   * object loses its values that a commit has linked meanwhile.
   */
  private final class LastValues implements TrialMarking {
    private final long id;
    private final IdSet left;
    private final Provenance provenance;
    private volatile boolean keepsValues;

    LastValues(long id, IdSet left, Provenance provenance) {
      this.id = id;
      this.left = left;
      this.provenance = provenance.withNote("erased object " + id);
    }

    @Override
    public boolean isAutomatic() {
      return false;
    }

    @Override
    public boolean ignoresThePast() {
      return true;
    }

    @Override
    public IdSet ignored(String holder) {
      return new IdSet();
    }

    @Override
    public void conclude(Batch batch, IdSet unreached, StubSet live) {
      IdSet reached = left.minus(unreached);
      keepsValues |= !store.readableAmong(reached).isEmpty();
      left.removeAll(reached);
    }

    @Override
    public void afterwards(Batch batch) {
      ChangeSet.Builder changes = ChangeSet.builder().provenance(provenance);
      RecordReader reader = store.records().reader();
      long room = store.settings().updateBytes() / 2;
      while (!left.isEmpty() && room > 0) {
        // The owner goes first, so that nobody links it as whole once a part is erased.
        ObjectRecord record = reader.read(left.remove(id) ? id : left.take(1)[0]);
        Set<String> names = new TreeSet<>(record.fields(store.names()).keySet());
        names.remove(History.ERASED);
        if (!names.isEmpty()) {
          changes.update(
              new Update(
                  record.id(),
                  Condition.ALWAYS,
                  PastVersion.erasedFields(record, store.names()),
                  List.copyOf(names),
                  Map.of(),
                  Map.of()));
          room -= record.bytes().length;
        }
      }
      ChangeSet erasure = changes.build();
      if (erasure.writes()) {
        past.save(past.kept().withErasure(transactions.addTo(batch, erasure).seq()), batch);
      }
    }
  }
}
