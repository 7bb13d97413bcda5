package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.store.ObjectService;
import java.time.Duration;

/** The way to other services. Thread-safe. */
public interface Network {
  /**
   * Hands a message to the service at an address, and returns its answer. It may arrive although
   * this fails.
   */
  byte[] call(String url, String token, byte[] message, Duration patience);

  /** The service at an address, for the caller to close. */
  ObjectService connect(String url, String token);
}
