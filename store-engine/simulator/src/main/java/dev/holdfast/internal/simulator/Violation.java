package dev.holdfast.internal.simulator;

import java.util.Objects;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** A check found that the code under test did something wrong. */
public final class Violation extends AssertionError {

  /** The kind of harm. */
  public enum Kind {
    /** An object is gone although a readable object refers to it. */
    LOST_OBJECT,
    /** An acknowledged commit is gone, or the store has a commit that nobody made. */
    LOST_COMMIT,
    /** A registered client, transaction or snapshot lost an object that it was promised. */
    BROKEN_PROMISE,
    WRONG_ANSWER,
    LEFT_GARBAGE,
    STUCK
  }

  private final Kind kind;

  public Violation(Kind kind, String problem) {
    super(kind + ": " + problem);
    this.kind = kind;
  }

  public static void require(boolean holds, Kind kind, Supplier<String> problem) {
    if (!holds) {
      throw new Violation(kind, problem.get());
    }
  }

  public static void requireEqual(
      Kind kind, String what, @Nullable Object actual, @Nullable Object expected) {
    require(
        Objects.equals(actual, expected),
        kind,
        () -> what + " is " + actual + ", and should be " + expected);
  }

  public Kind kind() {
    return kind;
  }
}
