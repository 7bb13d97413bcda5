package dev.holdfast.internal.store;

import java.util.List;

/**
 * The result of {@link ObjectStore#verify}.
 *
 * @param objects how many readable objects have a sound record, without the roots object
 * @param problems the first {@link #MAX_PROBLEMS} problems, each naming its object
 */
public record Verification(long objects, List<String> problems) {
  public static final int MAX_PROBLEMS = 1_000;

  public boolean ok() {
    return problems.isEmpty();
  }
}
