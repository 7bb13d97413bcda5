package dev.holdfast.internal.store;

import java.util.List;

/**
 * The result of salvaging a damaged store.
 *
 * @param objects the number of copied objects, without the roots object
 * @param lost the number of unreadable objects; each has a stand-in of the type {@link #LOST_TYPE}
 * @param unreached the number of objects that no root reached, which {@link #FOUND_ROOT} now keeps
 * @param problems describes the unreadable data, in up to {@link Verification#MAX_PROBLEMS} lines
 */
public record SalvageResult(long objects, long lost, long unreached, List<String> problems) {
  public static final String LOST_TYPE = "holdfast.Lost";
  public static final String FOUND_ROOT = "lost+found";
}
