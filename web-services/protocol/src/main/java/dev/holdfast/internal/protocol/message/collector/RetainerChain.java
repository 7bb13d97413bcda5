package dev.holdfast.internal.protocol.message.collector;

import dev.holdfast.internal.store.collector.Holder;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Why an object is alive.
 *
 * @param beyond if a peer holds it: the path there to the reference, and so on
 * @param rooted whether that ends at a root or a client; absent if it could not be told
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
