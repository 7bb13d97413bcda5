package dev.holdfast;

import java.lang.annotation.Documented;
import java.lang.annotation.ElementType;
import java.lang.annotation.Repeatable;
import java.lang.annotation.Retention;
import java.lang.annotation.RetentionPolicy;
import java.lang.annotation.Target;

/**
 * Gives each {@link IndexedSet} of this class an index. On a field or a record component it indexes
 * that value, or each element of a list or set. On a class it needs a {@link #value}.
 *
 * <pre>{@code
 * @Persistent
 * @Indexed({"site", "due"})
 * class Asset {
 *   @Indexed(unique = true) String serial;
 *   @Indexed("address.city") Address address;
 *   ...
 * }
 * }</pre>
 */
@Documented
@Retention(RetentionPolicy.RUNTIME)
@Target({ElementType.TYPE, ElementType.FIELD})
@Repeatable(Indexed.Several.class)
public @interface Indexed {
  /**
   * What to index, as a query on the class would write it, such as {@code address.city} or {@code
   * lower(name)}. Several make a compound index.
   */
  String[] value() default {};

  /** Whether a commit that gives two members the same key throws {@link DuplicateException}. */
  boolean unique() default false;

  /** Whether the index has the words of a text, for {@code matches}. */
  boolean words() default false;

  /** The index's name; by default its fields, as in {@code site,due} or {@code words(notes)}. */
  String name() default "";

  /** Lets a class or a field have several indexes. */
  @Documented
  @Retention(RetentionPolicy.RUNTIME)
  @Target({ElementType.TYPE, ElementType.FIELD})
  @interface Several {
    Indexed[] value();
  }
}
