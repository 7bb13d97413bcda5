package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.Pull;
import dev.holdfast.internal.engine.collector.CreatedObjectTable;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.indexing.SetChanges;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;

/**
 * Moves a relay's mirror to its upstream's latest state, with the same ids and versions. New
 * objects are staged, and one last batch reveals them together with the changes. So the mirror is
 * always closed under references, and is one state of the upstream. Each instance makes one pull,
 * and pulls must not overlap.
 */
final class MirrorPuller implements Pull.Source {
  private static final Holder HOLDER = new Holder(Holder.Kind.SNAPSHOT, "mirror");

  private static final int DEEPEST = 1 << 20;

  private record Change(
      ObjectRecord before, long versionBefore, ObjectRecord after, long version) {}

  private final EngineParts parts;
  private final Store store;
  private final UpstreamRegistration upstream;
  private final Draft.Encoder encoder;
  private final IdSet staged = new IdSet();

  /** Keeps the staged copies, and the objects of the mirror that the pull changes or links to. */
  private final CreatedObjectTable.Entry entry;

  private final IdSet missing = new IdSet();
  private final List<Change> changes = new ArrayList<>();
  private final MirroredSets sets;

  MirrorPuller(EngineParts parts, UpstreamRegistration upstream) {
    this.parts = parts;
    this.store = parts.store();
    this.upstream = upstream;
    this.entry = new CreatedObjectTable.Entry(store);
    this.sets = new MirroredSets(store, upstream);
    this.encoder = Draft.Encoder.resolved(store.names());
  }

  /** Also copies the {@code wanted} objects. The finisher adds to the last batch. */
  <T> T run(IdSet wanted, Writer.Job<T> finisher) {
    long since = store.position().seq();
    parts.tables().cot().add(HOLDER, entry);
    try (Pull pull = new Pull(this, since)) {
      Transaction snapshot = pull.snapshot();
      upstream.check(snapshot);
      if (!snapshot.epoch().equals(upstream.epoch()) || snapshot.seq() < since) {
        throw StoreException.unavailable(
            "the upstream is behind this relay, or is another service by now");
      }
      missing.addAll(wanted);
      fetchChanged(pull, since);
      sets.pullChanged(pull, since, entry, missing);
      fetchMissing(pull);
      return parts.write(batch -> finish(batch, snapshot.seq(), finisher));
    } finally {
      parts.tables().cot().remove(HOLDER);
    }
  }

  @Override
  public Transaction begin(OptionalLong since) {
    return upstream.call(service -> service.begin(Pull.LEASE, since));
  }

  @Override
  public Graph fetch(FetchRequest request) {
    return upstream.fetch(request);
  }

  @Override
  public Changes changesSoFar(long since) {
    return upstream.changesSoFar(since);
  }

  @Override
  public void rollback(String transaction) {
    upstream.rollback(transaction);
  }

  private void fetchChanged(Pull pull, long since) {
    // The upstream lists changes to the roots only once the relay has fetched them.
    IdSet ids = since == 0 ? IdSet.of(StoredObject.ROOTS_ID) : new IdSet();
    if (upstream.formers().areAllSpare()) {
      pull.forEachChanged((id, version) -> ids.add(id));
    } else {
      // A relay that is new to this one lists no change to an object that it has only just copied.
      ids.addAll(store.readableIds());
    }
    pull.fetchAll(
        entry.holdThoseReadable(ids.minus(upstream.gone())),
        graph ->
            graph.objects().stream().filter(it -> it.version() > since).forEach(this::noteChange));
  }

  private void noteChange(StoredObject object) {
    ObjectRecord before = store.records().reader().read(object.id());
    changes.add(
        new Change(before, store.records().version(before), encode(object), object.version()));
    FieldDeltas.forEachTarget(object.fields(), missing::add);
  }

  /** The depth grows while answers are mostly new. An unlimited depth would refetch objects. */
  private void fetchMissing(Pull pull) {
    for (int depth = 0; ; ) {
      missing.removeAll(staged);
      missing.removeAll(entry.holdThoseReadable(missing));
      if (missing.isEmpty()) {
        return;
      }
      List<StoredObject> objects = pull.fetchSome(missing, depth).objects();
      IdSet here =
          entry.holdThoseReadable(IdSet.of(objects.stream().mapToLong(StoredObject::id).toArray()));
      List<StoredObject> fresh =
          objects.stream()
              .filter(object -> !here.contains(object.id()) && !staged.contains(object.id()))
              .toList();
      List<ObjectRecord> copies = fresh.stream().map(this::encode).toList();
      store.checkRoom(copies::isEmpty);
      parts.run(
          batch -> {
            copies.forEach(batch::stageCopy);
            IdSet ids = IdSet.of(copies.stream().mapToLong(ObjectRecord::id).toArray());
            staged.addAll(ids);
            entry.addStaged(ids);
          });
      copies.forEach(copy -> Arrays.stream(copy.references()).forEach(missing::add));
      sets.pullNew(pull, fresh, missing);
      depth = 2 * copies.size() > objects.size() ? Math.min(4 * depth + 1, DEEPEST) : depth / 4;
    }
  }

  private <T> T finish(Batch batch, long seq, Writer.Job<T> finisher) {
    Map<Long, ObjectRecord> rewritten = new HashMap<>();
    changes.forEach(change -> rewritten.put(change.after().id(), change.after()));
    SetChanges ofSets = sets.changes(batch, rewritten, staged, seq);
    // The finisher runs before the batch changes, since it may refuse.
    T result = finisher.addTo(batch);
    changes.sort(Comparator.comparingLong(Change::version));
    for (Change change : changes) {
      batch.follow(change.version());
      batch.rewrite(change.before(), change.versionBefore(), change.after());
    }
    batch.follow(seq);
    batch.revealCopies(staged, entry.held());
    ofSets.addTo();
    sets.hideFromOlderViews(batch);
    return result;
  }

  private ObjectRecord encode(StoredObject object) {
    return encoder.encode(object.type(), object.fields()).committed(object.id(), object.version());
  }
}
