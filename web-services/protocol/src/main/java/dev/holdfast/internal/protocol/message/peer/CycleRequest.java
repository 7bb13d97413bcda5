package dev.holdfast.internal.protocol.message.peer;

import dev.holdfast.internal.protocol.wire.WireName;
import org.jspecify.annotations.Nullable;

/**
 * The request for a search for cycles across services.
 *
 * @param detector null for {@link Detector#CUTS}
 */
public record CycleRequest(
    @Nullable Detector detector, @WireName("wait") boolean await, @Nullable String suspect) {
  /** On the wire, in lower case. */
  public enum Detector {
    CUTS,
    ALGEBRA,
    BACKTRACE
  }
}
