package dev.holdfast.internal.cdi;

import dev.holdfast.HoldfastException;
import dev.holdfast.cdi.UnitOfWork;
import dev.holdfast.internal.cdi.transaction.Units;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import java.lang.reflect.AnnotatedElement;
import java.util.List;
import java.util.Optional;
import org.jspecify.annotations.Nullable;

/**
 * The part of a unit that runs around {@code Transactional}'s interceptor. It makes sure of a
 * request, and repeats the method together with the transaction that the method begins.
 */
@UnitOfWork
@Interceptor
@Priority(Interceptor.Priority.PLATFORM_BEFORE + 190)
public class UnitEntryInterceptor implements Serializable {
  /** The key of the {@link Units.Call} in the invocation's data. */
  static final String CALL = Units.Call.class.getName();

  private static final long serialVersionUID = 1;

  @Inject ApplicationWorkspaces application;

  @AroundInvoke
  @Nullable Object around(InvocationContext invocation) throws Exception {
    int attempts =
        bindingOn(invocation.getMethod())
            .or(() -> bindingOn(invocation.getTarget().getClass()))
            .map(UnitOfWork::attempts)
            .orElse(1);
    if (attempts > 1 && application.hasOwnWorkspace()) {
      throw new HoldfastException(
          "the attempts of @UnitOfWork need Holdfast's own Workspace bean, on "
              + invocation.getMethod());
    }
    return application.inRequest(
        () -> {
          Units.Call call = application.units().enter(invocation.getMethod(), attempts);
          invocation.getContextData().put(CALL, call);
          return call.aroundTransaction(invocation::proceed);
        });
  }

  private static Optional<UnitOfWork> bindingOn(AnnotatedElement element) {
    return Bindings.expand(List.of(element.getAnnotations())).stream()
        .filter(UnitOfWork.class::isInstance)
        .map(UnitOfWork.class::cast)
        .findFirst();
  }
}
