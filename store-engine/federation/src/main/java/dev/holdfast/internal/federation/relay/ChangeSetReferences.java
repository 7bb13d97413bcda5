package dev.holdfast.internal.federation.relay;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * The objects that a change set creates or links to, and the references into peers that it writes.
 * The registered client that commits the changes must hold them. Not thread-safe.
 */
final class ChangeSetReferences {
  private final IdSet objects = new IdSet();
  private final Map<Long, StubSet> stubs = new HashMap<>();

  /** Adds a change set. {@code ids} has the ids of its new objects, by label. */
  ChangeSetReferences add(ChangeSet changes, Map<String, Long> ids) {
    ids.values().forEach(objects::add);
    for (NewObject object : changes.create()) {
      add(Objects.requireNonNull(ids.get(object.label())), object.fields().values());
    }
    for (Update update : changes.update()) {
      add(update.id(), update.set().values());
      update.append().values().forEach(elements -> add(update.id(), elements));
    }
    for (MemberChange change : changes.members()) {
      add(StoredObject.ROOTS_ID, List.of(change.set()));
      add(StoredObject.ROOTS_ID, change.add());
    }
    add(StoredObject.ROOTS_ID, changes.roots().values());
    return this;
  }

  IdSet objects() {
    return objects;
  }

  Map<Long, StubSet> stubs() {
    return stubs;
  }

  private void add(long owner, Collection<Value> values) {
    for (Value value : values) {
      Values.forEachReference(
          value,
          reference -> {
            if (reference instanceof Value.Ref ref) {
              objects.add(ref.id());
            } else if (reference instanceof Value.PeerRef stub) {
              stubs.computeIfAbsent(owner, key -> new StubSet()).add(stub);
            }
          });
    }
  }
}
