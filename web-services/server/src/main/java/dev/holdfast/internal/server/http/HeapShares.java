package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.wire.HeapPool;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.ext.Provider;
import jakarta.ws.rs.ext.WriterInterceptor;
import jakarta.ws.rs.ext.WriterInterceptorContext;
import java.io.IOException;
import java.io.OutputStream;

/**
 * Gives each request its shares of the heap, and takes them back: the body's once there is an
 * answer, and the answer's once that is written. Every request gets an answer, since {@link
 * Problems} takes any failure. Thread-safe.
 */
@Provider
@Dependent
public class HeapShares
    implements ContainerRequestFilter, ContainerResponseFilter, WriterInterceptor {
  private static final String SHARES = HeapShares.class.getName();

  private record Shares(HeapPool.Share body, HeapPool.Share answer) {}

  @Inject LongCalls longCalls;

  public static HeapPool.Share forAnswer(HttpServletRequest request) {
    return ((Shares) request.getAttribute(SHARES)).answer();
  }

  static HeapPool.Share forBody(HttpServletRequest request) {
    return ((Shares) request.getAttribute(SHARES)).body();
  }

  @Override
  public void filter(ContainerRequestContext request) {
    Shares shares = new Shares(longCalls.pool().share(), longCalls.pool().share());
    request.setProperty(SHARES, shares);
    request.setEntityStream(
        longCalls.slowClients().watch(request.getEntityStream(), shares.body()));
  }

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    if (request.getProperty(SHARES) instanceof Shares shares) {
      shares.body().release();
      if (!response.hasEntity() || request.getMethod().equals(HttpMethod.HEAD)) {
        shares.answer().release();
      }
    }
  }

  @Override
  public void aroundWriteTo(WriterInterceptorContext context) throws IOException {
    if (!(context.getProperty(SHARES) instanceof Shares shares)) {
      context.proceed();
      return;
    }
    OutputStream out = context.getOutputStream();
    try {
      context.setOutputStream(longCalls.slowClients().watch(out, shares.answer()));
      context.proceed();
    } finally {
      context.setOutputStream(out);
      shares.answer().release();
    }
  }
}
