package dev.holdfast.internal.testdatabase;

import java.io.BufferedInputStream;
import java.io.BufferedOutputStream;
import java.io.ByteArrayOutputStream;
import java.io.Closeable;
import java.io.DataInputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.net.InetAddress;
import java.net.ServerSocket;
import java.net.Socket;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.util.Arrays;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicLong;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/**
 * Forwards PostgreSQL's protocol to a server on loopback, and breaks one connection at a chosen
 * statement. Clients must connect with {@link #URL_SETTINGS}. Thread-safe.
 *
 * <p>A request ends in a Sync message, and a statement outside a transaction commits only then.
 */
public final class FaultyProxy implements AutoCloseable {
  /** Keeps the traffic readable, and the text of a statement in each request. */
  public static final String URL_SETTINGS =
      "&sslmode=disable&gssEncMode=disable&prepareThreshold=0";

  private static final int PARSE = 'P';
  private static final int SYNC = 'S';
  private static final int READY = 'Z';

  private final int serverPort;
  private final ServerSocket listener;
  private final List<Socket> sockets = new CopyOnWriteArrayList<>();
  private final AtomicReference<@Nullable Trap> armed = new AtomicReference<>();
  private final AtomicLong roundTrips = new AtomicLong();
  private final AtomicLong answerBytes = new AtomicLong();

  public FaultyProxy(int serverPort) throws IOException {
    this.serverPort = serverPort;
    this.listener = new ServerSocket(0, 50, InetAddress.getLoopbackAddress());
    spawn(this::accept, listener);
  }

  public int port() {
    return listener.getLocalPort();
  }

  /** The number of forwarded requests that had a statement. */
  public long roundTrips() {
    return roundTrips.get();
  }

  public long answerBytes() {
    return answerBytes.get();
  }

  /** Breaks the connection of the next request that has this text in a statement. */
  public Trap cut(String text, Cut cut) {
    Trap trap = new Trap(text, cut);
    armed.set(trap);
    return trap;
  }

  @Override
  public void close() {
    closeAll(listener);
    sockets.forEach(FaultyProxy::closeAll);
  }

  private void accept() throws IOException {
    while (true) {
      Socket client = listener.accept();
      sockets.add(client);
      spawn(() -> serve(client), client);
    }
  }

  private void serve(Socket client) throws IOException {
    Socket server = new Socket(listener.getInetAddress(), serverPort);
    sockets.add(server);
    client.setTcpNoDelay(true);
    server.setTcpNoDelay(true);
    Link link = new Link(client, server);
    spawn(link::passAnswers, client, server);
    try {
      link.passRequests();
    } finally {
      if (link.trap == null) {
        server.close();
      }
    }
  }

  private static byte[] readMessage(DataInputStream in) throws IOException {
    byte type = in.readByte();
    int length = in.readInt();
    byte[] message = ByteBuffer.allocate(length + 1).put(type).putInt(length).array();
    in.readFully(message, 5, length - 4);
    return message;
  }

  private static void spawn(Task task, Closeable... closeAfter) {
    Thread thread =
        new Thread(
            () -> {
              try {
                task.run();
              } catch (IOException e) {
                System.getLogger("proxy").log(System.Logger.Level.DEBUG, "a connection ended", e);
              } finally {
                closeAll(closeAfter);
              }
            },
            "faulty-proxy");
    thread.setDaemon(true);
    thread.start();
  }

  private static void closeAll(Closeable... all) {
    for (Closeable one : all) {
      try {
        one.close();
      } catch (IOException e) {
        throw new UncheckedIOException(e);
      }
    }
  }

  /** Where a connection breaks. The client always finds it closed. */
  public enum Cut {
    /** The server gets none of the request, and its side stays open. */
    BEFORE_REQUEST,
    /** The server runs the request except for its Sync, and the server's side stays open. */
    BEFORE_SYNC,
    /** The server runs the whole request, and the answer is lost. */
    AFTER_ANSWER
  }

  /** One broken connection, and the part of its last request that the server did not get. */
  public static final class Trap {
    private final String text;
    private final Cut cut;
    private final CompletableFuture<Socket> sprung = new CompletableFuture<>();
    private final CompletableFuture<Boolean> ended = new CompletableFuture<>();
    private volatile byte[] withheld = new byte[0];

    private Trap(String text, Cut cut) {
      this.text = text;
      this.cut = cut;
    }

    /** Delivers the withheld bytes, and waits until the server has answered or hung up. */
    public void deliverLate() {
      try {
        sprung.join().getOutputStream().write(withheld);
      } catch (IOException hungUp) {
        ended.complete(true);
      }
      ended.join();
    }

    /** Lets the server see that the connection is gone. */
    public void hangUp() {
      closeAll(sprung.join());
    }
  }

  private interface Task {
    void run() throws IOException;
  }

  private final class Link {
    private final Socket client;
    private final Socket server;
    private final CompletableFuture<Boolean> ran = new CompletableFuture<>();
    private volatile @Nullable Trap trap;

    Link(Socket client, Socket server) {
      this.client = client;
      this.server = server;
    }

    void passRequests() throws IOException {
      DataInputStream in = new DataInputStream(new BufferedInputStream(client.getInputStream()));
      OutputStream out = server.getOutputStream();
      int length = in.readInt();
      out.write(ByteBuffer.allocate(length).putInt(length).put(in.readNBytes(length - 4)).array());
      ByteArrayOutputStream request = new ByteArrayOutputStream();
      StringBuilder statements = new StringBuilder();
      while (true) {
        byte[] message = readMessage(in);
        request.write(message);
        if (message[0] == PARSE) {
          statements.append(new String(message, StandardCharsets.ISO_8859_1));
        }
        if (message[0] == SYNC || statements.isEmpty()) {
          Trap next = armed.get();
          if (next != null
              && statements.indexOf(next.text) >= 0
              && armed.compareAndSet(next, null)) {
            spring(next, request.toByteArray(), out);
            return;
          }
          // A pool's check of a connection is an empty statement.
          roundTrips.addAndGet(statements.length() > 16 ? 1 : 0);
          request.writeTo(out);
          request.reset();
          statements.setLength(0);
        }
      }
    }

    void passAnswers() throws IOException {
      DataInputStream in = new DataInputStream(new BufferedInputStream(server.getInputStream()));
      OutputStream out = new BufferedOutputStream(client.getOutputStream());
      try {
        while (true) {
          byte[] message = readMessage(in);
          Trap sprung = trap;
          if (sprung == null) {
            answerBytes.addAndGet(message.length);
            out.write(message);
            if (in.available() == 0) {
              out.flush();
            }
          } else if (message[0] == READY) {
            return;
          } else if (message[0] == 'C' || message[0] == 'E') {
            ran.complete(true);
          }
        }
      } finally {
        ran.complete(true);
        Optional.ofNullable(trap).ifPresent(sprung -> sprung.ended.complete(true));
      }
    }

    private void spring(Trap next, byte[] request, OutputStream out) throws IOException {
      trap = next;
      int passed =
          switch (next.cut) {
            case BEFORE_REQUEST -> 0;
            case BEFORE_SYNC -> request.length - 5;
            case AFTER_ANSWER -> request.length;
          };
      next.withheld = Arrays.copyOfRange(request, passed, request.length);
      out.write(request, 0, passed);
      if (next.cut == Cut.BEFORE_SYNC) {
        // A Flush message makes the server report how far it has got.
        out.write(new byte[] {'H', 0, 0, 0, 4});
        ran.join();
      } else if (next.cut == Cut.AFTER_ANSWER) {
        next.ended.join();
      }
      next.sprung.complete(server);
    }
  }
}
