package dev.holdfast.cdi;

import jakarta.enterprise.util.Nonbinding;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Commits the request's {@link dev.holdfast.Workspace} when the method returns, with any changes
 * that the request made before the call. Rolls it back when the method throws anything, checked or
 * not, or when the commit fails.
 *
 * <p>A nested call is a part of the outer call. If the inner call throws, the whole unit fails:
 * should the outer method return all the same, its caller gets a {@link
 * dev.holdfast.HoldfastException}.
 *
 * <p>With {@code holdfast.client.jta=true}, a unit inside a JTA transaction does none of this: the
 * transaction's outcome decides. On a thread that has no request, the unit starts one.
 */
@Documented
@Inherited
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface UnitOfWork {
  /**
   * How often the method may run. After a conflict it is rolled back and runs again, with the
   * transaction that {@code @Transactional} begins for the same method. It runs only once if it is
   * a part of a unit or transaction that began outside it, or if the request made changes before
   * the call, since running it again would not repeat those.
   */
  @Nonbinding
  int attempts() default 1;
}
