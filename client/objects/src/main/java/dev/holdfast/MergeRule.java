package dev.holdfast;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks a method of a persistent class that says whether an object's fields fit together. The
 * method takes no arguments and returns a {@code boolean}. A {@link Replica} calls it when it has
 * merged its own change to the object with someone else's. If the result breaks the rule and the
 * replica's own version did not, or the method throws, the commit is set aside.
 *
 * <p>The method runs in the middle of a sync, on a copy whose changes are not stored. It may read
 * other objects, but must not use the store.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.METHOD)
public @interface MergeRule {}
