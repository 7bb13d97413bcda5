package dev.holdfast.internal.server.http;

import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.ext.Provider;

/** Skips a download for {@code HEAD}, which Jersey would run in full and drop. Thread-safe. */
@Provider
public class HeadAnswers implements ContainerResponseFilter {
  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    if (request.getMethod().equals(HttpMethod.HEAD)
        && response.getEntity() instanceof Download download) {
      response.setEntity(
          download.headersOnly(), response.getEntityAnnotations(), response.getMediaType());
    }
  }
}
