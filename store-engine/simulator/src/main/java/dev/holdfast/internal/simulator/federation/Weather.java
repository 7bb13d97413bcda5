package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.LossyLink;
import org.jspecify.annotations.Nullable;

/** What a run lets happen in the middle of the services' work. By default, nothing. */
interface Weather {
  /** It may run other things first. A client has no site. */
  default LossyLink.Fate before(@Nullable Site from, Site to, String what) {
    return LossyLink.Fate.ARRIVES;
  }

  /** While the answer is on its way. */
  default void after(Site to, String what) {}

  default void betweenTasks(Site site, boolean wrote) {}
}
