package dev.holdfast.internal.cdi;

import jakarta.annotation.Priority;
import jakarta.inject.Inject;
import jakarta.interceptor.AroundInvoke;
import jakarta.interceptor.Interceptor;
import jakarta.interceptor.InvocationContext;
import java.io.Serializable;
import org.jspecify.annotations.Nullable;

/**
 * Gives a transaction the request's workspace as it begins. So its outcome also decides about
 * changes that Holdfast cannot see happen: those from before it, and those to a lent array.
 */
@JoinsTransaction
@Interceptor
@Priority(Interceptor.Priority.PLATFORM_BEFORE + 210)
public class JoiningInterceptor implements Serializable {
  private static final long serialVersionUID = 1;

  @Inject ApplicationWorkspaces application;

  @AroundInvoke
  @Nullable Object around(InvocationContext invocation) throws Exception {
    application.router().joinIfInUse();
    return invocation.proceed();
  }
}
