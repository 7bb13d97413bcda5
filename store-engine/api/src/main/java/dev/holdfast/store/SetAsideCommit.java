package dev.holdfast.store;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A replica's commit that the server did not get. The replica keeps it until it is retried or
 * discarded, and meanwhile shows the state without it.
 *
 * @param number counts the replica's commits
 * @param detail the reason in words
 * @param changes without the bytes of blobs
 */
public record SetAsideCommit(
    long number,
    Instant made,
    Reason reason,
    String detail,
    List<MergeConflict> conflicts,
    List<Change> changes) {
  /** Later releases may add reasons. */
  public enum Reason {
    /** Someone else changed the same values, or anything that a commit without merging read. */
    CONFLICT,
    /** It builds on another commit that is set aside. */
    DEPENDENT,
    /** It needs an object that the server no longer has, and the replica cannot make again. */
    OBJECT_GONE,
    /** The server refuses it, as when it is too large. */
    REFUSED,
    /** It was sent, and the server can no longer tell whether it arrived. Look before a retry. */
    OUTCOME_UNKNOWN,
    /** No commit of the program's, but all that the replica had and a restored server lacks. */
    RESTORED
  }

  /**
   * The fields of one object: before the commit, after it, and when it was set aside.
   *
   * @param base null, as is {@code theirs}, for an object that the commit creates
   */
  public record Change(
      long id,
      String type,
      @Nullable Map<String, Value> base,
      Map<String, Value> mine,
      @Nullable Map<String, Value> theirs) {}
}
