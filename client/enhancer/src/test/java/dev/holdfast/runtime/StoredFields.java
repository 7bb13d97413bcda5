package dev.holdfast.runtime;

import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;

/** Stands in for the client's. */
@Retention(RetentionPolicy.RUNTIME)
public @interface StoredFields {
  int first();

  String[] names();
}
