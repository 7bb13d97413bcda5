package dev.holdfast.internal.server.http;

import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MultivaluedMap;
import jakarta.ws.rs.ext.Provider;

/** Keeps stored data out of shared caches, and browsers from taking it for a page. */
@Provider
public class SafeHeaders implements ContainerResponseFilter {
  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    MultivaluedMap<String, Object> headers = response.getHeaders();
    headers.putSingle(
        HttpHeaders.CACHE_CONTROL,
        headers.containsKey(HttpHeaders.ETAG) ? "private, no-cache" : "no-store");
    headers.putSingle("X-Content-Type-Options", "nosniff");
  }
}
