package dev.holdfast.internal.client.commit;

import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.instances.PendingChanges;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.client.session.CommitSender;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;

/** Gathers what one attempt to commit tells an offline replica beyond its changes. */
final class ReplicaDirectives {
  private final ObjectSpace space;
  private final Encoder encoder;

  ReplicaDirectives(ObjectSpace space, Encoder encoder) {
    this.space = space;
    this.encoder = encoder;
  }

  /** Notes a field of a stored object that the commit changes. */
  void noteChanged(ObjectState state, FieldMapping field) {}

  void sendTo(CommitSender sender) {
    PendingChanges changed = space.changed();
    if (changed.pins().isEmpty() && changed.merges()) {
      return;
    }
    List<Value> pin = new ArrayList<>();
    List<Value> unpin = new ArrayList<>();
    changed
        .pins()
        .forEach((object, pinned) -> (pinned ? pin : unpin).add(encoder.reference(object)));
    sender.offline(new OfflineDirectives(pin, unpin, changed.merges()));
  }

  /** Runs once the commit has succeeded. */
  void committed() {}
}
