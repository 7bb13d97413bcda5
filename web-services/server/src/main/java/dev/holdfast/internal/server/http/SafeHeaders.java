package dev.holdfast.internal.server.http;

import jakarta.servlet.http.HttpServletResponse;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.Provider;

/** Keeps stored data out of shared caches, and keeps browsers from treating it as a page. */
@Provider
public class SafeHeaders implements ContainerResponseFilter {
  /** Adds the headers to an answer that bypasses the routes. */
  public static void addTo(HttpServletResponse response) {
    response.setHeader(HttpHeaders.CACHE_CONTROL, "no-store");
    response.setHeader("X-Content-Type-Options", "nosniff");
  }

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    MultivaluedMap<String, Object> headers = response.getHeaders();
    headers.putSingle(
        HttpHeaders.CACHE_CONTROL,
        headers.containsKey(HttpHeaders.ETAG) ? "private, no-cache" : "no-store");
    headers.putSingle("X-Content-Type-Options", "nosniff");
  }
}
