package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.LossyLink;
import org.jspecify.annotations.Nullable;

/** The events that a run injects into the services' work. By default there are none. */
interface Disturbances {
  /** Decides the fate of a call, and may run other work first. For a client, from is null. */
  default LossyLink.Fate before(@Nullable SimulatedMember from, SimulatedMember to, String call) {
    return LossyLink.Fate.ARRIVES;
  }

  /** Runs while the answer is on its way. */
  default void after(SimulatedMember to, String call) {}

  default void betweenTasks(SimulatedMember site, boolean wrote) {}
}
