package dev.holdfast.internal.protocol.http;

import java.io.IOException;
import java.io.OutputStream;
import java.net.Socket;
import java.net.SocketTimeoutException;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.TimeUnit;

/** Adds a write timeout to a socket, by closing the socket when time is up. Not thread-safe. */
final class TimedOutput extends OutputStream {
  /** This many bytes fit the empty send buffer at the start of a request, and need no timer. */
  private static final int NEVER_BLOCKS_BYTES = 4096;

  private final OutputStream out;
  private final Socket socket;
  private int timeoutMillis;
  private long written;

  TimedOutput(OutputStream out, Socket socket) {
    this.out = out;
    this.socket = socket;
  }

  /** Starts a request. A timeout of 0 means no timeout. */
  void beginRequest(int timeoutMillis) {
    this.timeoutMillis = timeoutMillis;
    written = 0;
  }

  @Override
  public void write(int next) throws IOException {
    write(new byte[] {(byte) next}, 0, 1);
  }

  @Override
  public void write(byte[] bytes, int offset, int length) throws IOException {
    written += length;
    if (timeoutMillis == 0 || written <= NEVER_BLOCKS_BYTES) {
      out.write(bytes, offset, length);
      return;
    }
    // Write in chunks, so that the timeout limits a stall and not a large body on a slow line.
    for (int done = 0; done < length; done += Exchange.CHUNK_BYTES) {
      writeInTime(bytes, offset + done, Math.min(Exchange.CHUNK_BYTES, length - done));
    }
  }

  @SuppressWarnings("FutureReturnValueIgnored") // closing reports no failure
  private void writeInTime(byte[] bytes, int offset, int length) throws IOException {
    CompletableFuture<Boolean> inTime = new CompletableFuture<>();
    inTime
        .completeOnTimeout(false, timeoutMillis, TimeUnit.MILLISECONDS)
        .thenAccept(
            done -> {
              if (!done) {
                Cancellation.close(socket);
              }
            });
    try {
      out.write(bytes, offset, length);
    } catch (IOException e) {
      if (inTime.complete(true)) {
        throw e;
      }
    }
    if (!inTime.complete(true)) {
      throw new SocketTimeoutException("the server takes no more of the request");
    }
  }
}
