package dev.holdfast.internal.protocol.message.service;

import java.time.Instant;
import java.util.List;

/** The recent samples of a service's figures, oldest first. */
public record ServiceHistory(List<Sample> samples) {
  /** The figures at one moment. */
  public record Sample(
      Instant time, long seq, long objects, long bytes, long prt, long cot, long irl) {}
}
