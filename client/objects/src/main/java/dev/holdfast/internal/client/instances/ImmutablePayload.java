package dev.holdfast.internal.client.instances;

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
      return states.get(0).space.session().fetchAside(states.stream().map(it -> it.id).toList());
    } finally {
      // The instances keep the stored objects from being collected.
      Reference.reachabilityFence(payloads);
    }
  }
}
