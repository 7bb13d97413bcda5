package dev.holdfast.internal.client.commit;

import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.PendingChanges;
import dev.holdfast.internal.client.instances.TransactionUses;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.session.CommitSender;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Gathers what one attempt to commit tells an offline replica beyond its changes. */
final class ReplicaDirectives {
  private final ObjectSpace space;
  private final Encoder encoder;

  /** Null unless the store is a replica. */
  private final @Nullable TransactionUses uses;

  private final List<ListEdits> listEdits = new ArrayList<>(0);

  /** The tracked collections that the commit has encoded, and how often. */
  private @Nullable IdentityHashMap<Object, Integer> stored;

  ReplicaDirectives(ObjectSpace space, Encoder encoder) {
    this.space = space;
    this.encoder = encoder;
    this.uses = space.uses();
  }

  /** Notes a field of a stored object that the commit changes. */
  void noteChanged(ObjectState state, FieldMapping field) {
    if (uses != null) {
      listEdits.addAll(uses.noteChanged(state, field));
    }
  }

  /** Notes a value that can change in place, as the commit encodes it. */
  void noteStored(Object part) {
    if (!space.changed().merges() && TrackingProxy.of(part) != null) {
      if (stored == null) {
        stored = new IdentityHashMap<>();
      }
      stored.merge(part, 1, Integer::sum);
    }
  }

  /** Lets the commit find the new objects that are pinned. */
  void findPinned() {
    if (uses != null) {
      space.changed().pins().keySet().forEach(encoder::reference);
    }
  }

  void sendTo(CommitSender sender) {
    if (uses == null) {
      return;
    }
    listEdits.addAll(uses.treeEdits());
    if (stored != null) {
      stored.forEach(uses::useStored);
    }
    PendingChanges changed = space.changed();
    if (changed.pins().isEmpty() && changed.merges() && listEdits.isEmpty()) {
      return;
    }
    List<Value> pin = new ArrayList<>();
    List<Value> unpin = new ArrayList<>();
    changed
        .pins()
        .forEach((object, pinned) -> (pinned ? pin : unpin).add(encoder.reference(object)));
    List<ValueUse> used = changed.merges() ? List.of() : uses.describe();
    sender.offline(new OfflineDirectives(pin, unpin, changed.merges(), used, listEdits));
  }

  /** Runs once the commit has succeeded. */
  void committed() {
    if (uses != null) {
      uses.committed();
    }
  }
}
