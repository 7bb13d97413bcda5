package dev.holdfast.internal.store.registration;

import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import org.jspecify.annotations.Nullable;

/**
 * The objects that a registered client still needs. The report releases all other objects that the
 * client was sent at or before {@code stamp}.
 *
 * @param stamp the stamp of an answer to this client, or 0. The client must have taken in or given
 *     up all answers with lower stamps.
 * @param ids the objects that the client holds, and the objects that its versions of them refer to
 * @param acknowledged idempotency keys whose commits the client will not repeat
 * @param epoch if given, the service must be in this epoch
 * @param current whether the client has updated all its objects since it got {@code stamp}. Only
 *     then is a client that names no stubs known to be rid of those in older versions.
 * @param openings a name for each time that a replica was opened, the present opening last. If the
 *     service last heard of another opening, a copy of the replica has taken over the registration.
 * @param setAside the number of commits that a replica has set aside, for operators
 * @param stubs by peer name, all objects of peers that the client can still reach. The report
 *     releases the others that it was sent at or before {@code stamp}. Null if it names none, as it
 *     must unless the service's receipts {@linkplain HoldingsReceipt#stubs count them}.
 */
public record HoldingsReport(
    long stamp,
    Collection<Long> ids,
    List<String> acknowledged,
    @Nullable String epoch,
    boolean current,
    List<String> openings,
    OptionalInt setAside,
    @Nullable Map<String, Collection<Long>> stubs) {
  public HoldingsReport(
      long stamp,
      Collection<Long> ids,
      List<String> acknowledged,
      @Nullable String epoch,
      boolean current,
      List<String> openings,
      OptionalInt setAside) {
    this(stamp, ids, acknowledged, epoch, current, openings, setAside, null);
  }

  public HoldingsReport(
      long stamp,
      Collection<Long> ids,
      List<String> acknowledged,
      @Nullable String epoch,
      boolean current) {
    this(stamp, ids, acknowledged, epoch, current, List.of(), OptionalInt.empty());
  }

  public HoldingsReport(
      long stamp, Collection<Long> ids, List<String> acknowledged, @Nullable String epoch) {
    this(stamp, ids, acknowledged, epoch, false);
  }

  public static HoldingsReport of(long stamp, Collection<Long> ids) {
    return new HoldingsReport(stamp, ids, List.of(), null);
  }

  public HoldingsReport withStubs(@Nullable Map<String, Collection<Long>> named) {
    return new HoldingsReport(stamp, ids, acknowledged, epoch, current, openings, setAside, named);
  }
}
