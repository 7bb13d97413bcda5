package dev.holdfast.internal.store.registration;

import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * What a replica still needs. It releases the rest of what it was sent at or before {@code stamp}.
 *
 * @param stamp of an answer to this replica, or 0; all answers with lower stamps must have been
 *     taken in or given up
 * @param ids all that it holds, and all that its versions of those refer to
 * @param acknowledged idempotency keys whose commits it will not repeat
 * @param epoch if given, the service must be in this epoch
 * @param current whether it has brought all that it holds up to date since it got {@code stamp}.
 *     Only then is it known to be rid of what older versions refer to in peers.
 * @param openings names for the times that the replica was opened, the present one last. If the
 *     service last heard of another, a copy of the replica has taken over its registration.
 */
public record HoldingsReport(
    long stamp,
    Collection<Long> ids,
    List<String> acknowledged,
    @Nullable String epoch,
    boolean current,
    List<String> openings) {
  public HoldingsReport(
      long stamp,
      Collection<Long> ids,
      List<String> acknowledged,
      @Nullable String epoch,
      boolean current) {
    this(stamp, ids, acknowledged, epoch, current, List.of());
  }

  public HoldingsReport(
      long stamp, Collection<Long> ids, List<String> acknowledged, @Nullable String epoch) {
    this(stamp, ids, acknowledged, epoch, false);
  }

  public static HoldingsReport of(long stamp, Collection<Long> ids) {
    return new HoldingsReport(stamp, ids, List.of(), null);
  }
}
