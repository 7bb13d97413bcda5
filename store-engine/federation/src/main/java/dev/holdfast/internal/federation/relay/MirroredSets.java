package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.Pull;
import dev.holdfast.internal.engine.collector.CreatedObjectTable;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.indexing.SetChanges;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/**
 * The memberships that one pull brings to a relay's mirror. The mirror derives its own indexes from
 * them, so it answers queries while its upstream is down.
 */
final class MirroredSets {

  private final Store store;
  private final UpstreamRegistration upstream;
  private final IdSet created = new IdSet();
  private final Map<Long, MemberDelta> members = new TreeMap<>();

  MirroredSets(Store store, UpstreamRegistration upstream) {
    this.store = store;
    this.upstream = upstream;
  }

  /**
   * Takes the changes to the mirror's sets since a commit, and adds their members to {@code
   * missing}.
   */
  void pullChanged(Pull pull, long since, CreatedObjectTable.Entry holder, IdSet missing) {
    IdSet sets = store.sets().published().ids();
    if (!sets.isEmpty() && pull.snapshot().seq() > since) {
      IdSet changed = IdSet.copyOf(upstream.changesSoFar(since).changed()).intersection(sets);
      pull(pull, holder.holdThoseReadable(changed.minus(upstream.gone())), since, missing);
    }
  }

  /** Takes the members of the sets among new copies, and adds them to {@code missing}. */
  void pullNew(Pull pull, List<StoredObject> copies, IdSet missing) {
    IdSet sets = new IdSet();
    for (StoredObject copy : copies) {
      if (upstream.hasSets() && copy.type().equals(IndexDefinition.SET_TYPE)) {
        sets.add(copy.id());
      }
    }
    created.addAll(sets);
    pull(pull, sets, 0, missing);
  }

  /** Works out the changes in the writer, without touching the batch. */
  SetChanges changes(Batch batch, Map<Long, ObjectRecord> rewritten, IdSet staged, long seq) {
    SetChanges.Input input =
        new SetChanges.Input(created, members, rewritten, staged::contains, id -> null, null);
    return SetChanges.ofMirror(store, batch, input, seq);
  }

  /** Hides the new sets from the views that are open when they become readable. */
  void hideFromOlderViews(Batch batch) {
    if (!created.isEmpty()) {
      batch.onPublish(() -> store.openViews().forEach(view -> view.hide(created)));
    }
  }

  private void pull(Pull pull, IdSet sets, long since, IdSet missing) {
    if (sets.isEmpty()) {
      return;
    }
    MembersRequest first =
        MembersRequest.of(LongList.boxed(sets.toArray()), since)
            .withTransaction(pull.snapshot().id())
            .withReplica(upstream.replica());
    String after = null;
    do {
      MembersRequest request = first.withAfter(after);
      Members page = upstream.call(service -> service.members(request));
      upstream.note(page.stamp());
      try (SetStore.Lease lease = store.sets().lease()) {
        for (Members.Range range : page.ranges()) {
          members
              .computeIfAbsent(range.set(), set -> new MemberDelta())
              .follow(range, lease.table());
          range.members().forEach(missing::add);
        }
      }
      after = page.next();
    } while (after != null);
  }
}
