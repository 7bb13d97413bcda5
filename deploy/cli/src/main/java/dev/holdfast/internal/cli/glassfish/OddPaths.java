package dev.holdfast.internal.cli.glassfish;

import com.sun.enterprise.v3.services.impl.GrizzlyProxy;
import com.sun.enterprise.v3.services.impl.GrizzlyService;
import java.io.CharConversionException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.util.regex.Pattern;
import java.util.stream.Collectors;
import java.util.stream.Stream;
import org.glassfish.grizzly.Connection;
import org.glassfish.grizzly.config.GenericGrizzlyListener;
import org.glassfish.grizzly.config.dom.NetworkListener;
import org.glassfish.grizzly.http.server.HttpServerFilter;
import org.glassfish.grizzly.http.server.HttpServerProbe;
import org.glassfish.grizzly.http.server.Request;
import org.glassfish.grizzly.http.util.DataChunk;
import org.glassfish.grizzly.http.util.RequestURIRef;
import org.glassfish.internal.api.Globals;

/**
 * Works around GlassFish, which answers 500 to a path with a backslash, a zero or a broken escape
 * before the application sees it. GlassFish gets a harmless path to find the application by, and
 * the routes read the path that was sent. Thread-safe.
 */
final class OddPaths extends HttpServerProbe.Adapter {
  private static final Pattern PLAIN_SEGMENT = Pattern.compile("|[\\w-][\\w.-]*");

  static void install() {
    NetworkListener http =
        Globals.getDefaultHabitat().getService(NetworkListener.class, "http-listener");
    GrizzlyProxy proxy = (GrizzlyProxy) Globals.get(GrizzlyService.class).lookupNetworkProxy(http);
    ((GenericGrizzlyListener) proxy.getUnderlyingListener())
        .getFilters(HttpServerFilter.class)
        .forEach(filter -> filter.getMonitoringConfig().addProbes(new OddPaths()));
  }

  @Override
  @SuppressWarnings("rawtypes") // as Grizzly declares it
  public void onRequestReceiveEvent(
      HttpServerFilter filter, Connection connection, Request request) {
    RequestURIRef uri = request.getRequest().getRequestURIRef();
    DataChunk sent = uri.getRequestURIBC();
    String path = sent.toString(StandardCharsets.ISO_8859_1);
    if (isOdd(path)) {
      String harmless =
          Stream.of(path.split("/", -1))
              .map(segment -> PLAIN_SEGMENT.matcher(segment).matches() ? segment : "_")
              .collect(Collectors.joining("/"));
      // Grizzly caches the decoded path, and reuses it for a call with the same arguments.
      sent.setBytes(harmless.getBytes(StandardCharsets.ISO_8859_1));
      try {
        uri.getDecodedRequestURIBC(true, StandardCharsets.UTF_8);
      } catch (CharConversionException e) {
        throw new IllegalStateException("a path without escapes cannot fail to decode", e);
      }
      sent.setBytes(path.getBytes(StandardCharsets.ISO_8859_1));
    }
  }

  private static boolean isOdd(String path) {
    if (path.indexOf('%') < 0) {
      return path.indexOf('\\') >= 0;
    }
    try {
      return URLDecoder.decode(path, StandardCharsets.UTF_8)
          .chars()
          .anyMatch(unit -> unit == '\\' || unit == 0 || unit == 0xfffd);
    } catch (IllegalArgumentException brokenEscape) {
      return true;
    }
  }
}
