package dev.holdfast.internal.server.http;

import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.ext.Provider;
import java.net.URI;
import java.util.List;
import java.util.Objects;
import java.util.regex.Pattern;

/**
 * Behind a proxy the server knows neither the scheme nor the prefix that the client used, so it
 * gives {@code Location} relative to the request. Thread-safe.
 */
@Provider
public class Locations implements ContainerRequestFilter, ContainerResponseFilter {
  private static final Pattern WITH_PORT = Pattern.compile(".*:[0-9]+");
  private static final String PROXIED = Locations.class.getName();
  private static final List<String> SIGNS_OF_A_PROXY =
      List.of(
          "Forwarded",
          "Via",
          "X-Forwarded-For",
          "X-Forwarded-Host",
          "X-Forwarded-Prefix",
          "X-Forwarded-Proto",
          "Holdfast-Hop");

  @Context HttpServletRequest servletRequest;

  /** Also detects a proxy that adds no header, by the port that the client named. */
  public static boolean isProxied(HttpServletRequest request) {
    String host = Objects.requireNonNullElse(request.getHeader("Host"), "");
    return SIGNS_OF_A_PROXY.stream().anyMatch(name -> request.getHeader(name) != null)
        || (WITH_PORT.matcher(host).matches()
            ? !host.endsWith(":" + request.getLocalPort())
            : request.getLocalPort() != (request.isSecure() ? 443 : 80));
  }

  /** Checks for a proxy now, since the answer's thread may not reach the servlet request. */
  @Override
  public void filter(ContainerRequestContext request) {
    if (!request.getMethod().equals(HttpMethod.GET)) {
      request.setProperty(PROXIED, isProxied(servletRequest));
    }
  }

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    URI location = response.getLocation();
    if (location != null && Boolean.TRUE.equals(request.getProperty(PROXIED))) {
      String from = request.getUriInfo().getRequestUri().getRawPath();
      response.getHeaders().putSingle(HttpHeaders.LOCATION, relative(from, location.getRawPath()));
    }
  }

  static String relative(String fromPath, String toPath) {
    String base = fromPath.substring(0, fromPath.lastIndexOf('/') + 1);
    StringBuilder up = new StringBuilder();
    while (!toPath.startsWith(base)) {
      base = base.substring(0, base.lastIndexOf('/', base.length() - 2) + 1);
      up.append("../");
    }
    return (up.isEmpty() ? "./" : up) + toPath.substring(base.length());
  }
}
