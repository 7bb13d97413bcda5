package dev.holdfast.internal.cli.glassfish;

import jakarta.servlet.Filter;
import jakarta.servlet.FilterChain;
import jakarta.servlet.FilterRegistration;
import jakarta.servlet.ServletContainerInitializer;
import jakarta.servlet.ServletContext;
import jakarta.servlet.ServletException;
import jakarta.servlet.ServletRequest;
import jakarta.servlet.ServletResponse;
import jakarta.servlet.http.HttpServletResponse;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.Set;

/**
 * Keeps the health route from answering 200 while the launcher still has work to do, so that a
 * client that waits for health finds the demo loaded. Thread-safe.
 */
public final class HealthGate implements ServletContainerInitializer, Filter {
  /** The system property that is true while the gate is shut; it crosses class loaders. */
  public static final String STARTING = "dev.holdfast.launcher.starting";

  private static final String PROBLEM =
      "{\"title\":\"Service Unavailable\",\"status\":503,\"code\":\"unavailable\","
          + "\"detail\":\"the server is starting; try again in a moment\"}";

  @Override
  public void onStartup(Set<Class<?>> classes, ServletContext application) {
    FilterRegistration.Dynamic registration = application.addFilter("health-gate", this);
    registration.setAsyncSupported(true);
    registration.addMappingForUrlPatterns(null, false, "/api/v1/health");
  }

  @Override
  public void doFilter(ServletRequest request, ServletResponse response, FilterChain chain)
      throws IOException, ServletException {
    if (Boolean.getBoolean(STARTING)
        && !"alive".equals(request.getParameter("check"))
        && response instanceof HttpServletResponse http) {
      http.setStatus(HttpServletResponse.SC_SERVICE_UNAVAILABLE);
      http.setHeader("Retry-After", "1");
      http.setContentType("application/problem+json");
      http.getOutputStream().write(PROBLEM.getBytes(StandardCharsets.UTF_8));
    } else {
      chain.doFilter(request, response);
    }
  }
}
