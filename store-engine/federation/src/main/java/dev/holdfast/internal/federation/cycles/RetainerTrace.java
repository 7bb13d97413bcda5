package dev.holdfast.internal.federation.cycles;

import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Why an object is alive, across services.
 *
 * @param here its path in its own service
 * @param beyond if a peer holds that: the path there to the reference, and so on
 * @param rooted false if it hangs on garbage alone; null if a service did not answer, or the search
 *     grew too long
 */
public record RetainerTrace(Retainers here, List<Leg> beyond, @Nullable Boolean rooted) {
  /**
   * A part in another service, which has this name there. Its path is empty if the holder has the
   * reference itself.
   */
  public record Leg(String service, Holder holder, List<Long> path) {}
}
