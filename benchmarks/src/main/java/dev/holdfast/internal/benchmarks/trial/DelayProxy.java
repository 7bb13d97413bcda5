package dev.holdfast.internal.benchmarks.trial;

import java.io.IOException;
import java.io.InputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.net.URI;
import java.nio.ByteBuffer;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.RejectedExecutionException;
import java.util.concurrent.locks.LockSupport;

/**
 * A TCP proxy between two loopback ports that delays all bytes by half a round trip each way. The
 * delays of successive bytes overlap, as on a long wire. Thread-safe.
 */
final class DelayProxy implements AutoCloseable {
  private static final int CHUNK_BYTES = 64 << 10;
  private static final int CHUNKS_UNDER_WAY = 1_024;

  /** Bytes in transit. An empty chunk marks the end of the stream. */
  private record Chunk(long dueNanos, ByteBuffer bytes) {}

  private interface Task {
    void run() throws IOException, InterruptedException;
  }

  private final InetAddress loopback;
  private final int targetPort;
  private final long delayNanos;
  private final ServerSocket listener;
  private final Set<Socket> sockets = ConcurrentHashMap.newKeySet();
  private final ExecutorService threads = Executors.newCachedThreadPool();

  @SuppressWarnings("AddressSelection") // The server listens on this very address.
  DelayProxy(int targetPort, Duration roundTrip) throws IOException {
    this.loopback = InetAddress.getByName("127.0.0.1");
    this.targetPort = targetPort;
    this.delayNanos = roundTrip.toNanos() / 2;
    this.listener = new ServerSocket(0, 0, loopback);
    threads.execute(this::acceptAll);
  }

  URI url() {
    return URI.create("http://127.0.0.1:" + listener.getLocalPort());
  }

  @Override
  public void close() throws IOException {
    listener.close();
    sockets.forEach(this::drop);
    threads.shutdownNow();
  }

  private void acceptAll() {
    while (!listener.isClosed()) {
      Socket server = new Socket();
      try {
        Socket client = listener.accept();
        start(client, server, () -> connect(client, server));
      } catch (IOException | RejectedExecutionException e) {
        // The proxy was closed.
        return;
      }
    }
  }

  private void connect(Socket client, Socket server) throws IOException {
    sockets.addAll(List.of(client, server));
    server.connect(new InetSocketAddress(loopback, targetPort));
    forward(client, server);
    forward(server, client);
  }

  private void forward(Socket from, Socket to) throws IOException {
    to.setTcpNoDelay(true);
    BlockingQueue<Chunk> wire = new LinkedBlockingQueue<>(CHUNKS_UNDER_WAY);
    start(from, to, () -> receive(from.getInputStream(), wire));
    start(from, to, () -> deliver(wire, to));
  }

  private void receive(InputStream input, BlockingQueue<Chunk> wire)
      throws IOException, InterruptedException {
    byte[] buffer = new byte[CHUNK_BYTES];
    int count;
    do {
      count = Math.max(input.read(buffer), 0);
      wire.put(
          new Chunk(System.nanoTime() + delayNanos, ByteBuffer.wrap(Arrays.copyOf(buffer, count))));
    } while (count > 0);
  }

  @SuppressWarnings("ByteBufferBackingArray") // Each buffer wraps a whole array.
  private static void deliver(BlockingQueue<Chunk> wire, Socket to)
      throws IOException, InterruptedException {
    while (true) {
      Chunk chunk = wire.take();
      // Unlike a sleep, this does not round to milliseconds.
      while (chunk.dueNanos() - System.nanoTime() > 0) {
        LockSupport.parkNanos(chunk.dueNanos() - System.nanoTime());
      }
      if (!chunk.bytes().hasRemaining()) {
        to.shutdownOutput();
        return;
      }
      to.getOutputStream().write(chunk.bytes().array());
    }
  }

  /** Runs a task on another thread. If the task fails, both sockets are closed. */
  private void start(Socket one, Socket other, Task task) {
    threads.execute(
        () -> {
          try {
            task.run();
          } catch (IOException | InterruptedException e) {
            drop(one);
            drop(other);
          }
        });
  }

  private void drop(Socket socket) {
    sockets.remove(socket);
    try {
      socket.close();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
