package dev.holdfast.internal.protocol.message.service;

import java.time.Instant;
import java.util.List;

/** How a service has stood lately, oldest first. */
public record ServiceHistory(List<Sample> samples) {
  /** One moment. */
  public record Sample(
      Instant time, long seq, long objects, long bytes, long prt, long cot, long irl) {}
}
