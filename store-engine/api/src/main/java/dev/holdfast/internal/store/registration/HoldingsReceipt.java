package dev.holdfast.internal.store.registration;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The answer to a {@link HoldingsReport}.
 *
 * @param stamp a new stamp; a report that names it overrides all earlier reports
 * @param gone the reported ids that cannot be read, and so are not held
 * @param reportAgain whether the service has restarted, and waits for a report with a new stamp
 * @param stubs null from a service of the first release, which refuses a report that names stubs
 */
public record HoldingsReceipt(
    long stamp, List<Long> gone, boolean reportAgain, @Nullable StubCounts stubs) {
  public HoldingsReceipt(long stamp, List<Long> gone, boolean reportAgain) {
    this(stamp, gone, reportAgain, null);
  }
}
