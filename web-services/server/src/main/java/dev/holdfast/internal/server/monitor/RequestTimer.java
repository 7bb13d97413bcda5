package dev.holdfast.internal.server.monitor;

import jakarta.annotation.Priority;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Priorities;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.container.ResourceInfo;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.ext.Provider;
import java.lang.reflect.AnnotatedElement;
import java.lang.reflect.Method;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;

/** Times requests by route template, so that no user's text becomes a label. Thread-safe. */
@Provider
@Dependent
@Priority(Priorities.AUTHENTICATION - 1)
public class RequestTimer implements ContainerRequestFilter, ContainerResponseFilter {
  private static final String STARTED = RequestTimer.class.getName();

  private record Started(String route, long nanos) {}

  private final Map<Method, String> templates = new ConcurrentHashMap<>();

  @Inject Metrics metrics;
  @Context ResourceInfo route;

  @Override
  public void filter(ContainerRequestContext request) {
    Method method = route.getResourceMethod();
    if (method != null) {
      String template =
          templates.computeIfAbsent(method, key -> path(key.getDeclaringClass()) + path(key));
      request.setProperty(STARTED, new Started(template, System.nanoTime()));
    }
  }

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    if (request.getProperty(STARTED) instanceof Started started) {
      metrics.answered(
          request.getMethod(),
          started.route(),
          response.getStatus(),
          System.nanoTime() - started.nanos());
    }
  }

  private static String path(AnnotatedElement element) {
    Path path = element.getAnnotation(Path.class);
    return path == null || path.value().isEmpty() ? "" : "/" + path.value();
  }
}
