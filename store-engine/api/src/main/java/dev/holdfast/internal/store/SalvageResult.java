package dev.holdfast.internal.store;

import java.util.List;

/**
 * What was saved of a damaged store.
 *
 * @param objects those that were copied, without the roots object
 * @param lost those that could not be read; each has a stand-in of the type {@link #LOST_TYPE}
 * @param unreached those that no root reached, and that {@link #FOUND_ROOT} now keeps
 * @param problems what could not be read, up to {@link Verification#MAX_PROBLEMS} lines
 */
public record SalvageResult(long objects, long lost, long unreached, List<String> problems) {
  public static final String LOST_TYPE = "holdfast.Lost";
  public static final String FOUND_ROOT = "lost+found";
}
