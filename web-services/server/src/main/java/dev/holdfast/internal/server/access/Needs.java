package dev.holdfast.internal.server.access;

import dev.holdfast.internal.protocol.message.access.Role;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** The role that a route needs. A route with neither this nor {@link Open} refuses everyone. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface Needs {
  Role value();

  Scope on() default Scope.SERVICE;

  /** The action's name in the audit log when an admin calls the route; empty if not logged. */
  String audit() default "";

  /** Where the caller must have the role. */
  enum Scope {
    /** On the service that the path names. */
    SERVICE,
    /** On the whole server. */
    SERVER,
    /** Anywhere; the route shows or changes only what {@link Caller#may} allows. */
    OWN,
    /** Anywhere, by a token or a sign-in code, and not by a session. */
    SIGN_IN
  }
}
