package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Explains why an object is alive, across services.
 *
 * @param here the path to the object in its own service
 * @param beyond if a peer holds that path, the path to the reference in that peer, and so on
 * @param rooted false if only garbage holds the object; null if a service did not answer, or the
 *     search grew too long
 */
public record RetainerTrace(Retainers here, List<Leg> beyond, @Nullable Boolean rooted) {
  /**
   * The part of a trace in another service, under the name that the service gives itself. The path
   * is empty if the holder has the reference directly.
   */
  public record Leg(String service, Holder holder, List<Long> path) {}
}
