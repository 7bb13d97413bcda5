package dev.holdfast.internal.store.query;

import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Asks for the members of indexed sets, or for what has become of them since a commit.
 *
 * @param since the commit as of which the caller knows the members; 0 asks for all
 * @param after the {@link Members#next} of the page before, which needs the same transaction
 * @param replica a registered client that comes to hold the sets and the listed members
 * @param transaction read this transaction's snapshot instead of the latest state
 * @param epoch if given, the service must be in this epoch
 */
public record MembersRequest(
    List<Long> sets,
    long since,
    @Nullable String after,
    @Nullable String replica,
    @Nullable String transaction,
    @Nullable String epoch) {

  public static MembersRequest of(List<Long> sets, long since) {
    return new MembersRequest(sets, since, null, null, null, null);
  }

  public MembersRequest withAfter(@Nullable String after) {
    return new MembersRequest(sets, since, after, replica, transaction, epoch);
  }

  public MembersRequest withReplica(@Nullable String replica) {
    return new MembersRequest(sets, since, after, replica, transaction, epoch);
  }

  public MembersRequest withTransaction(@Nullable String transaction) {
    return new MembersRequest(sets, since, after, replica, transaction, epoch);
  }

  public MembersRequest withEpoch(@Nullable String epoch) {
    return new MembersRequest(sets, since, after, replica, transaction, epoch);
  }
}
