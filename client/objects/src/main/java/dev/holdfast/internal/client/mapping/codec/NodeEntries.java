package dev.holdfast.internal.client.mapping.codec;

import java.lang.annotation.ElementType;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/** Marks a list in a persistent collection's node. It is decoded by {@link TypeArguments}. */
@Retention(RetentionPolicy.RUNTIME)
@Target(ElementType.FIELD)
public @interface NodeEntries {
  /** Which of the collection's type arguments applies. */
  enum Side {
    KEYS,
    VALUES
  }

  Side value();
}
