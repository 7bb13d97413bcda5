package dev.holdfast.internal.protocol.message.collector;

import dev.holdfast.internal.store.collector.Holder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The chain of references that keeps an object alive.
 *
 * @param beyond if a peer holds the object: the chain's parts in that peer and further services
 * @param rooted whether the chain leads back to a root or a client; null if that is unknown
 */
public record RetainerChain(
    boolean alive,
    @Nullable Holder holder,
    List<String> path,
    @Nullable List<Leg> beyond,
    @Nullable Boolean rooted) {
  /** A part of the chain in another service. */
  public record Leg(String service, Holder holder, List<String> path) {}
}
