package dev.holdfast.store;

import java.time.Duration;

/** An open transaction, whose fetches see the store as of {@code seq}. */
public record Transaction(String id, long seq) {
  public static final Duration DEFAULT_LEASE = Duration.ofSeconds(60);
}
