package dev.holdfast.store;

import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Which part of the graph to read, breadth-first from the named objects.
 *
 * @param depth 0 for the named objects alone, or {@link #ALL}
 * @param limit the most objects to send
 * @param follow the only fields whose references are followed; null for all fields
 * @param replica a replica that comes to hold the objects and the frontier
 * @param transaction read this transaction's snapshot instead of the latest state
 * @param epoch if given, the service must be in this epoch
 */
public record FetchRequest(
    List<Long> ids,
    int depth,
    int limit,
    @Nullable Set<String> follow,
    @Nullable String replica,
    @Nullable String transaction,
    @Nullable String epoch) {

  /** The depth of a whole closure. */
  public static final int ALL = Integer.MAX_VALUE;

  public static final int DEFAULT_LIMIT = 1_000;

  public FetchRequest {
    if (depth < 0) {
      throw StoreException.invalid("depth is " + depth + "; it must be 0 or more, or \"all\"");
    }
    if (limit < 1 || limit > Limits.FETCH_OBJECTS) {
      throw StoreException.invalid(
          "limit is " + limit + "; it must be from 1 to " + Limits.FETCH_OBJECTS);
    }
  }

  public static FetchRequest of(long id) {
    return of(List.of(id));
  }

  public static FetchRequest of(List<Long> ids) {
    return new FetchRequest(ids, 0, DEFAULT_LIMIT, null, null, null, null);
  }

  public FetchRequest withIds(List<Long> ids) {
    return new FetchRequest(ids, depth, limit, follow, replica, transaction, epoch);
  }

  public FetchRequest withDepth(int depth) {
    return new FetchRequest(ids, depth, limit, follow, replica, transaction, epoch);
  }

  public FetchRequest withLimit(int limit) {
    return new FetchRequest(ids, depth, limit, follow, replica, transaction, epoch);
  }

  public FetchRequest withFollow(@Nullable Set<String> follow) {
    return new FetchRequest(ids, depth, limit, follow, replica, transaction, epoch);
  }

  public FetchRequest withReplica(@Nullable String replica) {
    return new FetchRequest(ids, depth, limit, follow, replica, transaction, epoch);
  }

  public FetchRequest withTransaction(@Nullable String transaction) {
    return new FetchRequest(ids, depth, limit, follow, replica, transaction, epoch);
  }

  public FetchRequest withEpoch(@Nullable String epoch) {
    return new FetchRequest(ids, depth, limit, follow, replica, transaction, epoch);
  }
}
