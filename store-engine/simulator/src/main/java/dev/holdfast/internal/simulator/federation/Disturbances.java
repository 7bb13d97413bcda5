package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.LossyLink;
import org.jspecify.annotations.Nullable;

/** What a run lets happen in the middle of the services' work. By default, nothing. */
interface Disturbances {
  /** It may run other things first. A client has no site. */
  default LossyLink.Fate before(@Nullable SimulatedMember from, SimulatedMember to, String what) {
    return LossyLink.Fate.ARRIVES;
  }

  /** While the answer is on its way. */
  default void after(SimulatedMember to, String what) {}

  default void betweenTasks(SimulatedMember site, boolean wrote) {}
}
