package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.wire.HeapPool;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.ext.Provider;
import jakarta.ws.rs.ext.ReaderInterceptor;
import jakarta.ws.rs.ext.ReaderInterceptorContext;
import java.io.IOException;

/**
 * Gives back the heap that a {@link Body} took, once its request has an answer. Every request gets
 * one, since {@link Problems} takes any failure. Thread-safe.
 */
@Provider
public class BodyRelease implements ReaderInterceptor, ContainerResponseFilter {
  private static final String SHARE = BodyRelease.class.getName();

  @Override
  public Object aroundReadFrom(ReaderInterceptorContext context) throws IOException {
    Object entity = context.proceed();
    if (entity instanceof Body body) {
      context.setProperty(SHARE, body.share());
    }
    return entity;
  }

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    if (request.getProperty(SHARE) instanceof HeapPool.Share share) {
      share.release();
    }
  }
}
