package dev.holdfast.internal.store.fetch;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Which part of the graph to read, breadth-first from the named objects.
 *
 * @param depth 0 for the named objects alone, or {@link #ALL}
 * @param limit the most objects to send
 * @param limitBytes the stored bytes after which no further object is sent
 * @param follow the only fields whose references are followed; null for all fields
 * @param replica a registered client that comes to hold the objects and the frontier
 * @param transaction read this transaction's snapshot instead of the latest state
 * @param epoch if given, the service must be in this epoch
 * @param omit the parts that the answer may leave out, to be quicker
 */
public record FetchRequest(
    List<Long> ids,
    int depth,
    int limit,
    int limitBytes,
    @Nullable Set<String> follow,
    @Nullable String replica,
    @Nullable String transaction,
    @Nullable String epoch,
    Set<Omission> omit) {

  /** The depth of a whole closure. */
  public static final int ALL = Integer.MAX_VALUE;

  public static final int DEFAULT_LIMIT = 1_000;

  /** A part that an answer may leave out. The wire has the names in lower case. */
  public enum Omission {
    /** Objects that earlier fetches of the transaction sent are neither followed nor listed. */
    SENT,
    /** The types in the frontier are empty, which saves reading those objects. */
    TYPES,
    /**
     * The caller knows that an indexed set comes without its members. A relay must say so to fetch
     * from a service with sets, and is {@link ErrorCode#OUTDATED} otherwise.
     */
    MEMBERS
  }

  public FetchRequest {
    if (depth < 0) {
      throw StoreException.invalid("depth is " + depth + "; it must be 0 or more, or \"all\"");
    }
    if (limit < 1 || limit > Limits.FETCH_OBJECTS) {
      throw StoreException.invalid(
          "limit is " + limit + "; it must be from 1 to " + Limits.FETCH_OBJECTS);
    }
    if (limitBytes < 1 || limitBytes > Limits.FETCH_BYTES) {
      throw StoreException.invalid(
          "limitBytes is " + limitBytes + "; it must be from 1 to " + Limits.FETCH_BYTES);
    }
  }

  public static FetchRequest of(long id) {
    return of(List.of(id));
  }

  public static FetchRequest of(List<Long> ids) {
    return new FetchRequest(
        ids, 0, DEFAULT_LIMIT, Limits.FETCH_BYTES, null, null, null, null, Set.of());
  }

  public FetchRequest withIds(List<Long> ids) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withDepth(int depth) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withLimit(int limit) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withLimitBytes(int limitBytes) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withFollow(@Nullable Set<String> follow) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withReplica(@Nullable String replica) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withTransaction(@Nullable String transaction) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withEpoch(@Nullable String epoch) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }

  public FetchRequest withOmit(Set<Omission> omit) {
    return new FetchRequest(
        ids, depth, limit, limitBytes, follow, replica, transaction, epoch, omit);
  }
}
