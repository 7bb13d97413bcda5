package dev.holdfast.internal.protocol.message.peer;

import dev.holdfast.internal.protocol.wire.WireName;
import org.jspecify.annotations.Nullable;

/** The request to search for cycles across services. A null detector is {@link Detector#CUTS}. */
public record CycleRequest(
    @Nullable Detector detector, @WireName("wait") boolean await, @Nullable String suspect) {
  /** The algorithm that searches for cycles. */
  public enum Detector {
    CUTS,
    ALGEBRA,
    BACKTRACE
  }
}
