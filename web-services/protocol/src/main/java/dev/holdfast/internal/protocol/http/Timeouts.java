package dev.holdfast.internal.protocol.http;

import java.time.Duration;

/**
 * The timeouts of a client.
 *
 * @param connect the longest wait for a connection
 * @param silence the longest wait for the server to send or accept the next byte
 */
public record Timeouts(Duration connect, Duration silence) {
  public static final Timeouts DEFAULT =
      new Timeouts(Duration.ofSeconds(10), Duration.ofMinutes(2));
}
