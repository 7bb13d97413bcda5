package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.Writer;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;

/**
 * Moves a relay's mirror on to its upstream's latest state, with the same ids and versions. New
 * objects are staged, and one last batch shows them together with the changes. So the mirror is
 * always closed, and is one state of the upstream. For one use, and one at a time.
 */
final class MirrorPuller {
  private static final Holder HOLDER = new Holder(Holder.Kind.SNAPSHOT, "mirror");
  private static final Duration LEASE = Duration.ofMinutes(2);
  private static final int AT_ONCE = 4_096;
  private static final int DEEPEST = 1 << 20;

  private record Change(
      ObjectRecord before, long versionBefore, ObjectRecord after, long version) {}

  private final EngineParts parts;
  private final Store store;
  private final UpstreamRegistration upstream;
  private final Draft.Encoder encoder;
  private final IdSet staged = new IdSet();

  /** The objects here that it changes or links to. */
  private final IdSet held = new IdSet();

  private final IdSet missing = new IdSet();
  private final List<Change> changes = new ArrayList<>();

  MirrorPuller(EngineParts parts, UpstreamRegistration upstream) {
    this.parts = parts;
    this.store = parts.store();
    this.upstream = upstream;
    this.encoder = Draft.Encoder.resolved(store.names());
  }

  /**
   * @param wanted copied even if nothing here refers to them
   * @param finisher adds to the last batch
   */
  <T> T run(IdSet wanted, Writer.Job<T> finisher) {
    long since = store.position().seq();
    Transaction snapshot = upstream.call(service -> service.begin(LEASE, OptionalLong.of(since)));
    synchronized (store) {
      parts.tables().cot().add(HOLDER, staged, held);
    }
    try {
      upstream.check(snapshot);
      if (!snapshot.epoch().equals(upstream.epoch()) || snapshot.seq() < since) {
        throw new StoreException(
            ErrorCode.UNAVAILABLE,
            "the upstream is behind this relay, or is another service by now");
      }
      missing.addAll(wanted);
      fetchChanged(snapshot, since);
      fetchMissing(snapshot);
      return parts.write(batch -> finish(batch, snapshot.seq(), finisher));
    } finally {
      synchronized (store) {
        parts.tables().cot().remove(HOLDER);
      }
      try {
        upstream.call(
            service -> {
              service.rollback(snapshot.id());
              return true;
            });
      } catch (StoreException e) {
        System.getLogger(MirrorPuller.class.getName())
            .log(System.Logger.Level.DEBUG, "a transaction is left to its lease", e);
      }
    }
  }

  private void fetchChanged(Transaction snapshot, long since) {
    // The upstream tells of the roots only once the relay has fetched them.
    IdSet ids = since == 0 ? IdSet.of(StoredObject.ROOTS_ID) : new IdSet();
    if (snapshot.changed() != null) {
      snapshot.changed().forEach(object -> ids.add(object.id()));
    } else {
      upstream
          .call(
              service ->
                  store
                      .environment()
                      .await(service.changes(since, upstream.replica(), Duration.ZERO)))
          .changed()
          .forEach(ids::add);
    }
    for (IdSet left = holdThoseHere(ids.minus(upstream.gone())); !left.isEmpty(); ) {
      for (StoredObject object : fetch(snapshot, left, 0)) {
        left.remove(object.id());
        if (object.version() > since) {
          ObjectRecord before = store.records().reader().read(object.id());
          changes.add(
              new Change(
                  before, store.records().version(before), encode(object), object.version()));
          FieldDeltas.forEachTarget(object.fields(), missing::add);
        }
      }
    }
  }

  /**
   * The depth grows while answers are mostly new. A whole closure would bring again what is here.
   */
  private void fetchMissing(Transaction snapshot) {
    for (int depth = 0; ; ) {
      missing.removeAll(staged);
      missing.removeAll(holdThoseHere(missing));
      if (missing.isEmpty()) {
        return;
      }
      List<StoredObject> objects = fetch(snapshot, missing, depth);
      IdSet here = holdThoseHere(IdSet.of(objects.stream().mapToLong(StoredObject::id).toArray()));
      List<ObjectRecord> copies =
          objects.stream()
              .filter(object -> !here.contains(object.id()) && !staged.contains(object.id()))
              .map(this::encode)
              .toList();
      parts.write(
          batch -> {
            parts.store().checkRoom(copies::isEmpty);
            copies.forEach(batch::stageCopy);
            copies.forEach(copy -> staged.add(copy.id()));
            return true;
          });
      copies.forEach(copy -> Arrays.stream(copy.references()).forEach(missing::add));
      depth = 2 * copies.size() > objects.size() ? Math.min(4 * depth + 1, DEEPEST) : depth / 4;
    }
  }

  private <T> T finish(Batch batch, long seq, Writer.Job<T> finisher) {
    // First, since it may refuse.
    T result = finisher.addTo(batch);
    changes.sort(Comparator.comparingLong(Change::version));
    for (Change change : changes) {
      batch.follow(change.version());
      batch.rewrite(change.before(), change.versionBefore(), change.after());
    }
    batch.follow(seq);
    batch.revealCopies(staged, held);
    return result;
  }

  private List<StoredObject> fetch(Transaction snapshot, IdSet ids, int depth) {
    Graph graph =
        upstream.call(
            service ->
                service.fetch(
                    FetchRequest.of(LongList.boxed(ids.first(AT_ONCE)))
                        .withDepth(depth)
                        .withLimit(AT_ONCE)
                        .withOmit(Set.of(FetchRequest.Omission.TYPES))
                        .withTransaction(snapshot.id())
                        .withReplica(upstream.replica())));
    upstream.note(graph.stamp());
    return graph.objects();
  }

  /** Keeps the local collector from those of the objects that the mirror has, and returns them. */
  private IdSet holdThoseHere(IdSet ids) {
    IdSet here = new IdSet();
    store.whenDecided(
        ids.toArray(),
        () -> {
          here.addAll(ids.intersection(store.idsInUse().readable()));
          held.addAll(here);
        });
    return here;
  }

  private ObjectRecord encode(StoredObject object) {
    return encoder.encode(object.type(), object.fields()).committed(object.id(), object.version());
  }
}
