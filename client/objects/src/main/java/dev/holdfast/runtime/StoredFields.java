package dev.holdfast.runtime;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** The enhancer puts this on each persistent class, to say which bit guards which of its fields. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.TYPE)
public @interface StoredFields {
  /** The {@linkplain Enhanced#bit position} of the first field in {@link #names}. */
  int first();

  /** The stored fields that this class itself declares, at consecutive positions. */
  String[] names();
}
