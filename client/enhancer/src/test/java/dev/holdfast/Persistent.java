package dev.holdfast;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Stands in for the client's, which is built after this module. */
@Retention(RetentionPolicy.RUNTIME)
public @interface Persistent {}
