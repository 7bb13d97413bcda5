package dev.holdfast.internal.server.access;

import dev.holdfast.internal.server.AdminToken;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.StoreException;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.Priorities;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.ResourceInfo;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.ext.Provider;
import java.lang.reflect.Method;

/** Turns away all but the admin, unless the route is marked {@link Open}. Thread-safe. */
@Provider
@Dependent
@Priority(Priorities.AUTHENTICATION)
public class AccessFilter implements ContainerRequestFilter {
  private static final String SCHEME = "Bearer ";

  private final AdminToken adminToken;
  @Context ResourceInfo route;

  @Inject
  public AccessFilter(AdminToken adminToken) {
    this.adminToken = adminToken;
  }

  @Override
  public void filter(ContainerRequestContext request) {
    Method method = route.getResourceMethod();
    if (method != null && method.isAnnotationPresent(Open.class)) {
      return;
    }
    String header = request.getHeaderString(HttpHeaders.AUTHORIZATION);
    if (header == null || !header.regionMatches(true, 0, SCHEME, 0, SCHEME.length())) {
      throw unauthorized("this route needs the header \"Authorization: Bearer TOKEN\"");
    }
    if (!adminToken.matches(header.substring(SCHEME.length()).strip())) {
      throw unauthorized("this server does not know that token");
    }
  }

  private static StoreException unauthorized(String cause) {
    return new StoreException(
        ErrorCode.UNAUTHORIZED,
        cause
            + "; the admin token is in the file admin-token in the server's data directory, unless HOLDFAST_ADMIN_TOKEN is set");
  }
}
