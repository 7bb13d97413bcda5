package dev.holdfast.internal.protocol.message.peer;

import dev.holdfast.internal.protocol.wire.WireLeases;
import java.time.Duration;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/** Keeps one object alive while a reference to it is on its way to a peer. */
public record ExportTicket(String id, String object, Instant expires) {
  /** The request for a ticket. An absent lease means one hour. */
  public record Request(@Nullable Long leaseSeconds) {
    public Request {
      WireLeases.check(leaseSeconds);
    }

    public Duration lease() {
      return leaseSeconds == null ? Duration.ofHours(1) : Duration.ofSeconds(leaseSeconds);
    }
  }
}
