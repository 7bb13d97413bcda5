package dev.holdfast.internal.client.instances;

import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.session.Peers;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.HashMap;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Writes one commit's references into peers. A peer may have several names, and a reference that a
 * field had already keeps its own: under another it would be a new one, which needs the peer. Not
 * thread-safe.
 */
public final class PeerNames {
  private final Peers peers;
  private final Map<Long, String> byBase = new HashMap<>();

  public PeerNames(Peers peers) {
    this.peers = peers;
  }

  /** For a reference that is new where it stands. */
  private Value.PeerRef fresh(long id) {
    return new Value.PeerRef(
        byBase.computeIfAbsent(PeerIds.base(id), base -> peers.nameFor(id)), PeerIds.local(id));
  }

  /** Puts names into a field's value, which has its references in their comparable form. */
  public Value spell(Value encoded, @Nullable Value before) {
    Map<Long, Deque<Value.PeerRef>> had = new HashMap<>();
    Values.forEachReference(
        Objects.requireNonNullElse(before, Value.NULL),
        reference -> {
          if (reference instanceof Value.PeerRef old) {
            had.computeIfAbsent(peers.resolve(0, old), id -> new ArrayDeque<>()).add(old);
          }
        });
    return FieldDeltas.mapReferences(
        encoded,
        reference -> {
          if (!(reference instanceof Value.PeerRef comparable)) {
            return reference;
          }
          long id = peers.resolve(0, comparable);
          Deque<Value.PeerRef> old = had.get(id);
          return old == null ? fresh(id) : old.size() > 1 ? old.remove() : old.element();
        });
  }

  static boolean occurIn(@Nullable Value value) {
    boolean[] found = {false};
    Values.forEachReference(
        Objects.requireNonNullElse(value, Value.NULL),
        reference -> found[0] |= reference instanceof Value.PeerRef);
    return found[0];
  }
}
