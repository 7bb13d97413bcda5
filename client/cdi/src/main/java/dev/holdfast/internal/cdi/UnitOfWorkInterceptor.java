package dev.holdfast.internal.cdi;

import dev.holdfast.cdi.UnitOfWork;
import dev.holdfast.internal.cdi.transaction.Units;
import jakarta.annotation.Priority;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The part of a unit that runs inside the platform's interceptors and around the application's. It
 * is serializable because a session-scoped bean requires that.
 */
@UnitOfWork
@Interceptor
@Priority(Interceptor.Priority.LIBRARY_BEFORE + 200)
public class UnitOfWorkInterceptor implements Serializable {
  private static final long serialVersionUID = 1;

  @AroundInvoke
  @Nullable Object around(InvocationContext invocation) throws Exception {
    Object call = invocation.getContextData().get(UnitEntryInterceptor.CALL);
    return ((Units.Call) Objects.requireNonNull(call)).insideTransaction(invocation::proceed);
  }
}
