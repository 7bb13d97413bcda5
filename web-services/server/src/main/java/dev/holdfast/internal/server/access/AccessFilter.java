package dev.holdfast.internal.server.access;

import dev.holdfast.internal.protocol.message.access.AuditEntry;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.wire.WatchedInput;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.annotation.Priority;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.Priorities;
import jakarta.ws.rs.container.ContainerRequestContext;
import jakarta.ws.rs.container.ContainerRequestFilter;
import jakarta.ws.rs.container.ContainerResponseContext;
import jakarta.ws.rs.container.ContainerResponseFilter;
import jakarta.ws.rs.container.ResourceInfo;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.ext.Provider;
import java.lang.reflect.Method;
import org.jspecify.annotations.Nullable;

/** Enforces each route's {@link Needs} or {@link Open}, and writes the audit log. Thread-safe. */
@Provider
@Dependent
@Priority(Priorities.AUTHENTICATION)
public class AccessFilter implements ContainerRequestFilter, ContainerResponseFilter {
  private static final String AUDITED = AccessFilter.class.getName();

  private static final String CALLER = Caller.class.getName();

  private record Audited(AdmittedRequest call, AuditEntry entry) {}

  @Inject Authenticator authenticator;
  @Inject AuditLog audit;

  @Context ResourceInfo route;

  @Override
  public void filter(ContainerRequestContext request) {
    Method method = route.getResourceMethod();
    if (method != null && method.isAnnotationPresent(Open.class)) {
      return;
    }
    Needs needs = method == null ? null : method.getAnnotation(Needs.class);
    AdmittedRequest call = identify(request, needs);
    request.setProperty(CALLER, call.caller());
    if (needs == null) {
      throw StoreException.forbidden("no role may use this method here");
    }
    Caller caller = call.caller();
    String service =
        switch (needs.on()) {
          case SERVICE -> request.getUriInfo().getPathParameters().getFirst("name");
          case SERVER -> null;
          case OWN, SIGN_IN -> caller.identity().service();
        };
    caller.require(needs.value(), service);
    request.setSecurityContext(call);
    request.setEntityStream(
        new WatchedInput(request.getEntityStream(), bytes -> call.checkStillValid()));
    if (!needs.audit().isEmpty() && caller.may(Role.ADMIN, service)) {
      call.auditUnder(service);
      request.setProperty(AUDITED, new Audited(call, audit.begin(caller, needs.audit(), service)));
    }
  }

  @Override
  public void filter(ContainerRequestContext request, ContainerResponseContext response) {
    if (request.getProperty(AUDITED) instanceof Audited audited) {
      audit.end(
          audited.entry(), audited.call().service(), audited.call().detail(), response.getStatus());
    } else if (isRefusal(request, response.getStatus())) {
      audit.noteRefusal(
          (Caller) request.getProperty(CALLER),
          request.getMethod(),
          request.getUriInfo().getRequestUri().getRawPath(),
          request.getUriInfo().getPathParameters().getFirst("name"),
          response.getStatus());
    }
  }

  /** The console's GET of its session is no refusal: it only asks whether the user is signed in. */
  private static boolean isRefusal(ContainerRequestContext request, int status) {
    return (status == 401 || status == 403)
        && !(request.getMethod().equals(HttpMethod.GET)
            && request.getUriInfo().getPath().matches("/?session"));
  }

  private AdmittedRequest identify(ContainerRequestContext request, @Nullable Needs needs) {
    Authenticator.Head head =
        new Authenticator.Head(
            request.getMethod(), request::getHeaderString, request.getSecurityContext().isSecure());
    if (needs != null && needs.on() == Needs.Scope.SIGN_IN) {
      return authenticator.identifyNewcomer(head);
    }
    return request.getProperty(AdmittedRequest.VOUCHED) instanceof AdmittedRequest vouched
        ? vouched
        : authenticator.identify(head);
  }
}
