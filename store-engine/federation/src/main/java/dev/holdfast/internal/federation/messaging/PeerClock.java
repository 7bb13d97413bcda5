package dev.holdfast.internal.federation.messaging;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.engine.state.StampSequence;

/** Issues the stamps of a service's messages. They grow across restarts too. Thread-safe. */
public final class PeerClock {
  private final EngineParts parts;
  private final StampSequence stamps;

  public PeerClock(EngineParts parts) {
    this.parts = parts;
    this.stamps = new StampSequence(parts.store(), "peer-stamps", 1 << 10);
  }

  public long next() {
    return stamps.nextReserved().orElseGet(() -> parts.write(stamps::next));
  }
}
