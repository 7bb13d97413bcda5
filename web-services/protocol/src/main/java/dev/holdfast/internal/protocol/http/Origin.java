package dev.holdfast.internal.protocol.http;

import java.io.IOException;
import java.net.InetSocketAddress;
import java.net.MalformedURLException;
import java.net.Proxy;
import java.net.ProxySelector;
import java.net.Socket;
import java.net.URI;
import java.net.URL;
import javax.net.ssl.SSLParameters;
import javax.net.ssl.SSLSocket;
import javax.net.ssl.SSLSocketFactory;
import org.jspecify.annotations.Nullable;

/** Connects to one server, with the JVM's proxy and trust settings. Thread-safe. */
final class Origin {
  private volatile boolean served;
  private final URI uri;
  private final boolean secure;
  private final String host;
  private final int port;
  private final int connectMillis;
  private final @Nullable SSLSocketFactory pinnedSockets;

  Origin(URI uri, int connectMillis, @Nullable PinnedCertificate pinned)
      throws MalformedURLException {
    // Unlike URI, URL accepts a host name with an underscore, as containers often have.
    URL url = uri.toURL();
    this.uri = uri;
    this.pinnedSockets = pinned == null ? null : pinned.sockets();
    this.connectMillis = connectMillis;
    secure = url.getProtocol().equals("https");
    host = url.getHost().replaceAll("[\\[\\]]", "");
    port = url.getPort() < 0 ? url.getDefaultPort() : url.getPort();
    if (host.isEmpty() || port > 65_535) {
      throw new MalformedURLException(uri.toString());
    }
  }

  String authority() {
    return uri.getRawAuthority();
  }

  Connection connect(Cancellation cancellation) throws IOException {
    ProxySelector selector = ProxySelector.getDefault();
    Proxy proxy = selector == null ? Proxy.NO_PROXY : selector.select(uri).get(0);
    // An HTTP proxy forwards plain requests. All else goes through a tunnel, which Socket makes.
    boolean forwarded = proxy.type() == Proxy.Type.HTTP && !secure;
    Socket tcp = new Socket(forwarded ? Proxy.NO_PROXY : proxy);
    try {
      cancellation.watch(tcp);
      tcp.setSoTimeout(connectMillis);
      tcp.connect(forwarded ? resolved(proxy) : address(proxy), connectMillis);
      tcp.setTcpNoDelay(true);
      return new Connection(
          tcp, secure ? handshake(tcp) : tcp, forwarded ? "http://" + authority() : "");
    } catch (IOException | RuntimeException e) {
      Cancellation.close(tcp);
      throw e;
    }
  }

  private InetSocketAddress address(Proxy proxy) {
    return proxy.type() == Proxy.Type.DIRECT
        ? new InetSocketAddress(host, port)
        : InetSocketAddress.createUnresolved(host, port);
  }

  private static InetSocketAddress resolved(Proxy proxy) {
    InetSocketAddress address = (InetSocketAddress) proxy.address();
    return new InetSocketAddress(address.getHostString(), address.getPort());
  }

  private Socket handshake(Socket tcp) throws IOException {
    SSLSocketFactory sockets =
        pinnedSockets == null ? (SSLSocketFactory) SSLSocketFactory.getDefault() : pinnedSockets;
    SSLSocket tls = (SSLSocket) sockets.createSocket(tcp, host, port, true);
    if (pinnedSockets == null) {
      SSLParameters parameters = tls.getSSLParameters();
      // Without this, any trusted certificate would pass, whichever host it names.
      parameters.setEndpointIdentificationAlgorithm("HTTPS");
      tls.setSSLParameters(parameters);
    }
    tls.startHandshake();
    return tls;
  }

  void noteServed() {
    served = true;
  }

  /** Returns whether a call has succeeded, so that the URL is known to be right. */
  boolean hasServed() {
    return served;
  }
}
