package dev.holdfast;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Marks the enum constant, persistent class or record that stands in for those that only another
 * version of the program has. What is stored stays as it is, and is written back under its own
 * name.
 *
 * <p>A class or record stands in wherever it fits the declared type, unless that type is {@code
 * Object}.
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.FIELD})
public @interface Fallback {}
