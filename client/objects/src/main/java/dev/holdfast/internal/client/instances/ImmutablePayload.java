package dev.holdfast.internal.client.instances;

import dev.holdfast.ErasedException;
import dev.holdfast.internal.client.session.PastState;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.store.Value;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Map;

/**
 * A large object that never changes. A commit asks for the fields only as it sends them, and no
 * cache or prefetch ever holds them.
 */
public interface ImmutablePayload extends CommitParticipant {
  Map<String, Value> fields();

  /** Fetches the fields of stored payloads. Any thread may call this, without a transaction. */
  static List<Map<String, Value>> fetch(List<? extends ImmutablePayload> payloads) {
    List<ObjectState> states = payloads.stream().map(ObjectState::require).toList();
    try {
      ObjectState first = states.get(0);
      List<Long> ids = states.stream().map(it -> it.id).toList();
      PastState past = PeerIds.isInPeer(first.id) ? null : first.space.past();
      List<Map<String, Value>> fields =
          past == null ? first.space.session().fetchAside(ids) : past.fetchAside(ids);
      if (fields.stream().anyMatch(it -> it.containsKey(History.ERASED))) {
        throw new ErasedException("the bytes of this blob were erased", null);
      }
      return fields;
    } finally {
      // The instances keep the stored objects from being collected.
      Reference.reachabilityFence(payloads);
    }
  }
}
