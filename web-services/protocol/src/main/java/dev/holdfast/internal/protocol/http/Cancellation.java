package dev.holdfast.internal.protocol.http;

import java.io.Closeable;
import java.io.IOException;
import org.jspecify.annotations.Nullable;

/** Ends one call from another thread, by closing the socket that it waits on. Thread-safe. */
public final class Cancellation {
  private static final System.Logger LOG = System.getLogger(Cancellation.class.getName());

  private @Nullable Closeable socket;
  private boolean cancelled;

  public synchronized void cancel() {
    cancelled = true;
    if (socket != null) {
      close(socket);
    }
  }

  synchronized void watch(Closeable inUse) {
    socket = inUse;
    if (cancelled) {
      close(inUse);
    }
  }

  /** Stops watching the socket. Returns false if the call was cancelled. */
  synchronized boolean release() {
    socket = null;
    return !cancelled;
  }

  static void close(Closeable socket) {
    try {
      socket.close();
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, "a socket did not close cleanly", e);
    }
  }
}
