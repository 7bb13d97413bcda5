package dev.holdfast.internal.protocol.http;

import java.time.Duration;

/**
 * How long a client waits.
 *
 * @param connect for a connection
 * @param silence for the next byte of an answer, or for the server to take more of a request
 */
public record Timeouts(Duration connect, Duration silence) {
  public static final Timeouts DEFAULT =
      new Timeouts(Duration.ofSeconds(10), Duration.ofMinutes(2));
}
