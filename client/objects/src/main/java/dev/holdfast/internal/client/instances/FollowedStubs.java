package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.store.Value;
import java.util.Collections;
import java.util.HashMap;
import java.util.HashSet;
import java.util.Map;
import java.util.Set;
import java.util.WeakHashMap;

/**
 * The references between services that a workspace has turned into instances. Until the program
 * reads such an object, its own service knows nothing of the program, and only the stub keeps it.
 * So the stub is held for as long as an instance or a stand-in lives, whatever becomes of the
 * object that had the reference. The caller must hold the workspace's lock.
 */
final class FollowedStubs {
  private final IdentityMap identities;

  /** By the base of the service that stores them, the references and their targets' ids here. */
  private final Map<Long, Map<Value.PeerRef, Long>> byBase = new HashMap<>();

  /** Only its stand-in refers strongly to each state. */
  private final Set<ObjectState> standIns = Collections.newSetFromMap(new WeakHashMap<>());

  FollowedStubs(IdentityMap identities) {
    this.identities = identities;
  }

  void note(long ownerId, Value.PeerRef reference, long targetId) {
    byBase.computeIfAbsent(PeerIds.base(ownerId), base -> new HashMap<>()).put(reference, targetId);
  }

  void noteStandIn(ObjectState state) {
    standIns.add(state);
  }

  /** Adds one service's stubs whose targets the program still has, and forgets the others. */
  void addTo(StubSet stubs, long base) {
    Map<Value.PeerRef, Long> targets = byBase.get(base);
    if (targets != null) {
      Set<Long> deferred = new HashSet<>();
      standIns.forEach(state -> deferred.add(state.id));
      targets.values().removeIf(id -> identities.instance(id) == null && !deferred.contains(id));
      targets.keySet().forEach(stubs::add);
    }
  }
}
