package dev.holdfast.internal.client.instances;

import dev.holdfast.store.Value;
import java.lang.ref.Reference;
import java.util.List;
import java.util.Map;
import java.util.Objects;

/**
 * A large object that never changes. A commit asks for its fields just as it sends them, and no
 * cache or prefetch ever holds them.
 */
public interface ImmutablePayload extends CommitParticipant {
  Map<String, Value> fields();

  /** The fields of stored payloads. It needs no transaction, and any thread may call it. */
  static List<Map<String, Value>> fetch(List<? extends ImmutablePayload> payloads) {
    List<ObjectState> states =
        payloads.stream().map(each -> Objects.requireNonNull(ObjectState.of(each))).toList();
    try {
      return states.get(0).space.session().fetchAside(states.stream().map(it -> it.id).toList());
    } finally {
      // The instances are what holds these objects against the collector.
      Reference.reachabilityFence(payloads);
    }
  }
}
