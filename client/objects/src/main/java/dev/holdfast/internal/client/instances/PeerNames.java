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
 * Chooses the peer names in one commit's references. A peer may have several names. A reference
 * that a field already had keeps its name, since under another name it would be a new reference,
 * and storing that needs the peer. Not thread-safe.
 */
public final class PeerNames {
  private final Peers peers;
  private final Map<Long, String> byBase = new HashMap<>();

  public PeerNames(Peers peers) {
    this.peers = peers;
  }

  /** Makes a reference that its field did not have before. */
  private Value.PeerRef fresh(long id) {
    return new Value.PeerRef(
        byBase.computeIfAbsent(PeerIds.base(id), base -> peers.nameFor(id)), PeerIds.local(id));
  }

  /** Puts peer names into a field's value, whose references are in their comparable form. */
  public Value nameReferences(Value encoded, @Nullable Value before) {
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
}
