package dev.holdfast.runtime;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Tells the getters that the enhancer adds from the synthetic ones that Groovy and Kotlin make. */
@Retention(RetentionPolicy.CLASS)
@Target(ElementType.METHOD)
public @interface AddedGetter {}
