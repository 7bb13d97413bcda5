package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.offline.local.IdAlias;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.ObjectEdit;
import dev.holdfast.internal.offline.local.SyncPosition;
import dev.holdfast.internal.offline.merge.ValueMerge;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;

/** Turns the oldest commit into requests. The same commit always gives the same requests. */
final class CommitUpload {
  private static final int REQUEST_BYTES = 1 << 20;
  private static final int ITEM_BYTES = 64;

  private final LocalStore store;
  private final ServerConnection connection;
  private final LocalCommit commit;
  private final List<IdAlias> staged = new ArrayList<>();
  private final LongList unstaged = new LongList();
  private ChangeSet.Builder changes = ChangeSet.builder();
  private String transaction = "";
  private long bytes;

  CommitUpload(LocalStore store, ServerConnection connection, LocalCommit commit) {
    this.store = store;
    this.connection = connection;
    this.commit = commit;
  }

  static String labelOf(long id) {
    return Long.toString(id, Character.MAX_RADIX);
  }

  /** Returns the request that commits. It is empty if the changes were large, and so staged. */
  ChangeSet.Builder prepare() {
    try {
      commit.created().forEach(this::create);
      commit.edits().values().stream()
          .filter(edit -> !commit.created().contains(edit.id()))
          .forEach(this::update);
      commit.allCheckedReads().forEach(checked -> read(checked.id()));
      if (!transaction.isEmpty()) {
        stage();
      }
      return changes;
    } catch (RuntimeException e) {
      if (!transaction.isEmpty()) {
        connection.rollback(transaction);
      }
      throw e;
    }
  }

  SyncPosition.Sent sent(long nowMillis) {
    return new SyncPosition.Sent(nowMillis, transaction, staged);
  }

  private void create(long id) {
    StoredObject object = Objects.requireNonNull(store.findBefore(id, commit.number() + 1));
    makeRoom(object.fields());
    changes.create(labelOf(id), object.type(), toServer(object.fields()));
    unstaged.add(id);
  }

  private void update(ObjectEdit edit) {
    Map<String, Value> changed = edit.changed();
    if (changed.isEmpty() && edit.removed().isEmpty()) {
      if (!edit.isBlind()) {
        read(edit.id());
      }
      return;
    }
    makeRoom(changed);
    long id = store.ids().toServer(edit.id());
    if (!edit.isBlind()) {
      changes.update(
          FieldDeltas.update(
              id,
              versionOf(edit.id()),
              toServer(edit.before()),
              toServer(changed),
              edit.removed()));
      return;
    }
    Map<String, BigDecimal> amounts = new TreeMap<>();
    changed.forEach(
        (name, sum) ->
            amounts.put(
                name,
                Objects.requireNonNull(ValueMerge.numberIn(sum))
                    .subtract(
                        Objects.requireNonNull(ValueMerge.numberIn(edit.before().get(name))))));
    changes.update(new Update(id, Condition.ALWAYS, Map.of(), List.of(), Map.of(), amounts));
  }

  private void read(long id) {
    if (store.ids().isOnServer(id)) {
      makeRoom(Map.of());
      changes.read(store.ids().toServer(id), versionOf(id));
    }
  }

  private long versionOf(long id) {
    return store.ids().serverVersionOf(store.require(id));
  }

  private Map<String, Value> toServer(Map<String, Value> fields) {
    return FieldDeltas.mapReferences(
        fields,
        reference -> {
          if (!(reference instanceof Value.Ref ref)) {
            return reference;
          }
          return commit.created().contains(ref.id())
              ? Value.newRef(labelOf(ref.id()))
              : Value.ref(store.ids().toServer(ref.id()));
        });
  }

  private void makeRoom(Map<String, Value> fields) {
    int more = ITEM_BYTES + FieldDeltas.writeFields(fields, new ByteSink()).size();
    if (bytes > 0 && bytes + more > REQUEST_BYTES) {
      stage();
    }
    bytes += more;
  }

  private void stage() {
    if (transaction.isEmpty()) {
      transaction = connection.begin(OptionalLong.empty()).id();
    }
    Map<String, Long> given =
        connection.call(it -> it.stage(transaction, changes.epoch(store.requestEpoch()).build()));
    for (long id : unstaged.toArray()) {
      IdAlias.append(staged, id, Objects.requireNonNull(given.get(labelOf(id))), 0);
    }
    unstaged.clear();
    changes = ChangeSet.builder();
    bytes = 0;
  }
}
