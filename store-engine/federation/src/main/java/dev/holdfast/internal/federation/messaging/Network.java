package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.store.ObjectService;
import java.time.Duration;

/** The transport to other services. Thread-safe. */
public interface Network {
  /** Sends a message and returns the answer. The message may arrive even if this call fails. */
  byte[] call(String url, String token, byte[] message, Duration patience);

  /** Connects to the service at an address. The caller must close the result. */
  ObjectService connect(String url, String token);
}
