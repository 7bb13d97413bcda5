package dev.holdfast.internal.cdi;

import dev.holdfast.cdi.UnitOfWork;
import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Runs inside the platform's interceptors and around the application's. It is serializable because
 * a session-scoped bean requires that.
 */
@UnitOfWork
@Interceptor
@Priority(Interceptor.Priority.LIBRARY_BEFORE + 200)
public class UnitOfWorkInterceptor implements Serializable {
  private static final long serialVersionUID = 1;

  @Inject RequestTransaction transaction;

  @AroundInvoke
  @Nullable Object around(InvocationContext call) throws Exception {
    return transaction.run(call::proceed);
  }
}
