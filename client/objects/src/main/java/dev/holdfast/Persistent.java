package dev.holdfast;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Inherited;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Instances of this class and its subclasses are stored objects, once a stored object or a root
 * refers to them. Every field that is not {@code static} or {@code transient} is stored, by name.
 *
 * <p>The class, and every class that uses its fields, must be enhanced by {@code
 * holdfast-maven-plugin} or the agent.
 */
@Documented
@Inherited
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface Persistent {
  /** The stored type name, which subclasses do not inherit; by default the simple class name. */
  String value() default "";
}
