package dev.holdfast.internal.server.http;

import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.core.StreamingOutput;
import jakarta.ws.rs.ext.Provider;

/** Skips a download for {@code HEAD}, which Jersey would run in full and drop. Thread-safe. */
@Provider
public class HeadAnswers implements ContainerResponseFilter {
  /** More than Jersey buffers to find a length, so that it does not state a wrong one. */
  private static final int FILLER_BYTES = 64 << 10;

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    if (request.getMethod().equals(HttpMethod.HEAD)
        && response.getEntity() instanceof StreamingOutput) {
      StreamingOutput filler = out -> out.write(new byte[FILLER_BYTES]);
      response.setEntity(filler, response.getEntityAnnotations(), response.getMediaType());
    }
  }
}
