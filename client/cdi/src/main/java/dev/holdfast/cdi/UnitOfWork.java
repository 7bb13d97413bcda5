package dev.holdfast.cdi;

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
 * <p>The method runs once. After a {@link dev.holdfast.ConflictException} it may be called again,
 * and then sees the latest state.
 */
@Documented
@Inherited
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface UnitOfWork {}
