package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.collector.CreatedObjectTable;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.peer.Stubs;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * The staged state of one transaction: objects in storage, their labels, and the updates that wait
 * for the commit. Its owner calls it from one thread at a time.
 */
final class Staging implements AutoCloseable {
  private final Store store;
  private final Writer writer;
  private final IdSet ids = new IdSet();
  private final CreatedObjectTable.Entry entry;
  private final IdSet linked = new IdSet();
  private final List<ChangeSet> parts = new ArrayList<>();
  private final List<Stubs.Pin> pins = new ArrayList<>();
  private final Map<Long, StubSet> stubs = new HashMap<>();
  private final LabelTable labels;
  private final ForwardReferenceSpool spool;
  private final StagedSets sets;
  private long updateBytes;
  private long uncutSince = Long.MAX_VALUE;
  private int model = ChangeSet.ANY_MODEL;
  private Provenance provenance = Provenance.NONE;
  private boolean readsThePast;

  Staging(Store store, Writer writer, long seed) {
    this.store = store;
    this.writer = writer;
    this.entry = new CreatedObjectTable.Entry(store);
    this.labels = new LabelTable(store.settings().scratchDirectory(), seed);
    this.sets = new StagedSets(store, writer);
    this.spool = new ForwardReferenceSpool(store.settings().scratchDirectory());
  }

  /** The ids of the staged objects. */
  IdSet ids() {
    return ids;
  }

  /** The entry that keeps the objects that were staged, named or fetched. It is thread-safe. */
  CreatedObjectTable.Entry entry() {
    return entry;
  }

  StagedSets sets() {
    return sets;
  }

  /** The staged change sets, without their new objects and memberships. */
  List<ChangeSet> parts() {
    return parts;
  }

  /** The memory that {@link #parts} take. */
  long updateBytes() {
    return updateBytes;
  }

  /** The earliest commit after which a stage tolerates no cut. */
  long uncutSince() {
    return uncutSince;
  }

  /** The lowest model version among the stages. */
  int model() {
    return model;
  }

  Provenance provenance() {
    return provenance;
  }

  /** Has it refuse all changes. */
  void readThePast() {
    readsThePast = true;
  }

  /** The staged references into peers, by object. */
  Map<Long, StubSet> stubs() {
    return stubs;
  }

  /** Keeps the stubs of staged changes listed, until this staging is closed. */
  void keep(Stubs.Pin pin, Map<Long, StubSet> byObject) {
    pins.add(pin);
    byObject.forEach((id, each) -> stubs.computeIfAbsent(id, key -> new StubSet()).addAll(each));
  }

  long idOf(String label) {
    return labels.idOf(label);
  }

  long[] idsOf(List<PreparedChanges.Mention> mentions) {
    return mentions.stream().mapToLong(mention -> idOf(mention.label())).toArray();
  }

  /**
   * Whether objects or memberships wait for the ids of labels, so that the last changes must be
   * staged too.
   */
  boolean needsStaged(PreparedChanges last) {
    return !spool.isEmpty()
        || sets.hasMembers()
        || (!ids.isEmpty() && !last.changes().members().isEmpty());
  }

  /** Refuses changes that repeat a staged label, or that pass the limit on updates. */
  void admit(PreparedChanges changes) {
    if (readsThePast && changes.changes().writes()) {
      throw AsOf.readOnly();
    }
    for (int i = 0; !ids.isEmpty() && i < changes.labels().size(); i++) {
      if (labels.idOf(changes.labels().at(i)) != LabelTable.UNDEFINED) {
        throw PreparedChanges.repeated(changes.changes().create().get(i));
      }
    }
    long more = changes.updateBytes();
    if (more > 0 && !parts.isEmpty() && updateBytes + more > store.settings().updateBytes()) {
      throw StoreException.tooLarge(
          "the updates and reads of one transaction pass the limit of %d bytes; split it"
              .formatted(store.settings().updateBytes()));
    }
  }

  /** Refuses a commit with these last changes if it would leave a label undefined. */
  void checkLabels(PreparedChanges last) {
    long undefined = labels.undefined();
    if (undefined > 0
        && undefined
            > IntStream.range(0, last.labels().size())
                .filter(i -> labels.find(last.labels().at(i)) >= 0)
                .count()) {
      throw labels.firstUndefined(label -> last.positionOf(label) < 0).undefined();
    }
    for (PreparedChanges.Mention mention : last.mentions()) {
      if (labels.idOf(mention.label()) == LabelTable.UNDEFINED) {
        throw mention.undefined();
      }
    }
  }

  /** Keeps the updates, reads and roots of changes for the commit. */
  void keepUpdates(PreparedChanges prepared) {
    ChangeSet changes = prepared.changes();
    uncutSince = Math.min(uncutSince, changes.uncutSince().orElse(Long.MAX_VALUE));
    model = Math.min(model, changes.modelToCheck());
    provenance = changes.provenance().or(provenance);
    if (prepared.updateBytes() > 0) {
      parts.add(changes.withCreate(List.of()).withMembers(List.of()));
      updateBytes += prepared.updateBytes();
    }
  }

  /**
   * Stores the new objects and memberships of changes that were admitted and held, and returns the
   * first id.
   */
  long store(PreparedChanges changes) {
    long firstId = storeObjects(changes);
    sets.add(
        changes,
        firstId,
        label -> {
          int position = changes.positionOf(label);
          return position >= 0
              ? firstId + position
              : idOrStandIn(new PreparedChanges.Mention(label, 0));
        });
    return firstId;
  }

  private long storeObjects(PreparedChanges changes) {
    Arrays.stream(changes.linked()).forEach(linked::add);
    long[] mentioned = changes.mentions().stream().mapToLong(this::idOrStandIn).toArray();
    List<Draft> drafts =
        IntStream.range(0, changes.drafts().size()).mapToObj(changes.drafts()::get).toList();
    if (drafts.isEmpty()) {
      return 0;
    }
    long firstId = write(batch -> reserveAndStage(changes, drafts, mentioned, batch));
    for (int i = 0; i < drafts.size(); i++) {
      labels.define(changes.labels().at(i), firstId + i);
      if (!drafts.get(i).isResolved()) {
        spool.add(firstId + i, drafts.get(i));
      }
    }
    return firstId;
  }

  /** Stores what waited for labels, all of which are defined by now. */
  void storeWaiting(PreparedChanges last) {
    while (!spool.isEmpty()) {
      List<ForwardReferenceSpool.Waiting> some = spool.take();
      some.forEach(waiting -> waiting.draft().resolve(standIn -> labels.idAt(~standIn)));
      write(
          batch -> {
            some.forEach(waiting -> batch.stage(waiting.id(), ticket(), waiting.draft()));
            return true;
          });
    }
    if (sets.hasMembers()) {
      IdSet updated = new IdSet();
      Stream.concat(parts.stream(), Stream.of(last.changes()))
          .forEach(part -> part.update().forEach(update -> updated.add(update.id())));
      sets.finish(ids, updated, standIn -> labels.idAt(~standIn));
    }
  }

  /** Adds the objects that a registered client holds once the transaction is committed. */
  void addCreatedOrLinked(IdSet held) {
    held.addAll(ids);
    held.addAll(linked);
  }

  /** Makes the staged objects part of the batch's current commit. */
  void reveal(Batch batch) {
    if (!ids.isEmpty()) {
      batch.reveal(ticket(), ids, linked);
    }
  }

  @Override
  public void close() {
    pins.forEach(Stubs.Pin::close);
    labels.close();
    spool.close();
    sets.close();
  }

  private long reserveAndStage(
      PreparedChanges changes, List<Draft> drafts, long[] mentioned, Batch batch) {
    store.checkRoom(drafts::isEmpty);
    long firstId = batch.reserve(drafts.size());
    long ticket = ids.isEmpty() ? firstId : ticket();
    LongUnaryOperator resolver = changes.resolver(firstId, mentioned);
    for (int i = 0; i < drafts.size(); i++) {
      drafts.get(i).resolve(resolver);
      if (drafts.get(i).isResolved()) {
        batch.stage(firstId + i, ticket, drafts.get(i));
      }
    }
    IdSet reserved = IdSet.range(firstId, firstId + drafts.size());
    batch.onPublish(
        () -> {
          ids.addAll(reserved);
          entry.addStaged(reserved);
        });
    return firstId;
  }

  /** The ticket is the first staged id, which no other transaction has. */
  private long ticket() {
    return ids.next(0);
  }

  private long idOrStandIn(PreparedChanges.Mention mention) {
    long handle = labels.mention(mention.label(), mention.line());
    long id = labels.idAt(handle);
    return id == LabelTable.UNDEFINED ? ~handle : id;
  }

  private <T> T write(Writer.Job<T> job) {
    return writer.awaitNonCommit(writer.submit(job));
  }
}
