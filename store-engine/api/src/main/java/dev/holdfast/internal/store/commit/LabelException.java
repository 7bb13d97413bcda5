package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;

/** A label is defined twice or never. An import uses the parts to word a message about its file. */
public final class LabelException extends StoreException {
  /** The ways in which a label can be wrong. */
  public enum Problem {
    UNDEFINED,
    REPEATED
  }

  private final Problem problem;
  private final String label;
  private final long line;

  public LabelException(Problem problem, String label, long line) {
    super(
        ErrorCode.INVALID,
        problem == Problem.UNDEFINED
            ? "reference to " + quote("new:" + label) + ", which no entry of \"create\" defines"
            : quote("new:" + label) + " is created twice; give each object its own label");
    this.problem = problem;
    this.label = label;
    this.line = line;
  }

  public Problem problem() {
    return problem;
  }

  public String label() {
    return label;
  }

  /** The {@link NewObject#line} of the first use or the second definition; 0 if there is none. */
  public long line() {
    return line;
  }
}
