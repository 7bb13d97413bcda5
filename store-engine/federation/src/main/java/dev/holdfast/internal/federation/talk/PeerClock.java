package dev.holdfast.internal.federation.talk;

import dev.holdfast.internal.engine.Port;
import dev.holdfast.internal.engine.state.Stamps;
import java.util.OptionalLong;

/** Numbers all that one service tells its peers, also across restarts. Thread-safe. */
public final class PeerClock {
  private final Port port;
  private final Stamps stamps;

  public PeerClock(Port port) {
    this.port = port;
    this.stamps = new Stamps(port.store(), "peer-stamps", 1 << 10);
  }

  public long next() {
    OptionalLong reserved;
    synchronized (port.store()) {
      reserved = stamps.nextReserved();
    }
    return reserved.orElseGet(() -> port.write(stamps::next));
  }
}
