package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.net.BindException;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.NetworkInterface;
import java.net.ServerSocket;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.UnknownHostException;

/**
 * Holds the server's port until GlassFish is about to bind it. GlassFish would take seconds to find
 * out that the port is taken, and cannot pick a free one.
 */
final class ReservedPort implements AutoCloseable {
  private final ServerSocket socket;
  private final InetSocketAddress address;

  private ReservedPort(ServerSocket socket, InetAddress host) {
    this.socket = socket;
    this.address = new InetSocketAddress(host, socket.getLocalPort());
  }

  /** Reserves the port, or a free one for 0. */
  static ReservedPort reserve(String host, int port) throws IOException {
    InetAddress address = resolve(host);
    try {
      return new ReservedPort(new ServerSocket(port, 0, address), address);
    } catch (IOException e) {
      if (e instanceof BindException && CommandFailure.reason(e).contains("in use")) {
        throw new CommandFailure(
            "port "
                + port
                + " on "
                + host
                + " is in use; stop what uses it, or pass another --port");
      }
      throw new CommandFailure(
          "cannot listen on " + host + ", port " + port + " (check --host and --port)", e);
    }
  }

  static InetAddress resolve(String host) {
    try {
      return InetAddress.getByName(host);
    } catch (UnknownHostException e) {
      throw new CommandFailure(
          "unknown host "
              + StoreException.quote(host)
              + "; pass --host an address of this machine");
    }
  }

  InetSocketAddress address() {
    return address;
  }

  /** Returns the URL at which a client on this machine reaches the server. */
  URI url(String scheme) {
    InetAddress host = address.getAddress();
    return url(scheme, host.isAnyLocalAddress() ? "127.0.0.1" : host.getHostAddress());
  }

  /** Returns the URL at which other machines are likely to reach the server. */
  URI urlForOthers(String scheme) {
    try {
      return address.getAddress().isAnyLocalAddress()
          ? url(scheme, outerAddress().getHostAddress())
          : url(scheme);
    } catch (IOException e) {
      throw new CommandFailure("this machine's own name has no address; pass --advertise");
    }
  }

  /** Prefers a non-loopback address, since some systems map the machine's name to loopback. */
  private static InetAddress outerAddress() throws IOException {
    InetAddress named = InetAddress.getLocalHost();
    return named.isLoopbackAddress()
        ? NetworkInterface.networkInterfaces()
            .flatMap(NetworkInterface::inetAddresses)
            .filter(other -> !other.isLoopbackAddress() && !other.isLinkLocalAddress())
            .findFirst()
            .orElse(named)
        : named;
  }

  private URI url(String scheme, String name) {
    try {
      return new URI(scheme, null, name, address.getPort(), null, null, null);
    } catch (URISyntaxException e) {
      throw new CommandFailure("cannot make a URL for " + name, e);
    }
  }

  /** Frees the port for GlassFish. */
  void release() throws IOException {
    socket.close();
  }

  @Override
  public void close() throws IOException {
    release();
  }
}
