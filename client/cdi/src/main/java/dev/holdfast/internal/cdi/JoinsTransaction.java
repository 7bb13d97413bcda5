package dev.holdfast.internal.cdi;

import jakarta.enterprise.util.AnnotationLiteral;
import jakarta.interceptor.InterceptorBinding;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** The extension puts this on whatever may begin a JTA transaction, since JTA announces none. */
@InterceptorBinding
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.METHOD})
public @interface JoinsTransaction {
  /** An instance of the annotation. */
  final class Literal extends AnnotationLiteral<JoinsTransaction> implements JoinsTransaction {
    private static final long serialVersionUID = 1;
  }
}
