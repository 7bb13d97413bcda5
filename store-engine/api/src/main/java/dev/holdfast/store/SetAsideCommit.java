package dev.holdfast.store;

import java.time.Instant;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A replica's commit that the server did not get. The replica keeps the commit until it is retried
 * or discarded, and meanwhile shows the state without it.
 *
 * @param number the commit's number among the replica's commits
 * @param detail the reason in words
 * @param changes the changed objects, without the bytes of blobs
 */
public record SetAsideCommit(
    long number,
    Instant made,
    Reason reason,
    String detail,
    List<MergeConflict> conflicts,
    List<Change> changes) {
  /** Why a commit was set aside. Later releases may add reasons. */
  public enum Reason {
    /** Someone else changed the same values, or anything that a commit without merging read. */
    CONFLICT,
    /** The commit builds on another commit that is set aside. */
    DEPENDENT,
    /** The commit needs an object that the server no longer has and the replica cannot recreate. */
    OBJECT_GONE,
    /** The server refuses the commit, as when it is too large. */
    REFUSED,
    /** The commit was sent, but the server cannot tell if it arrived. Check before a retry. */
    OUTCOME_UNKNOWN,
    /** Not a commit of the program, but the replica's data that a restored server lacks. */
    RESTORED,
    /** The commit changes an object that others have unlinked. Link the object before a retry. */
    UNLINKED,
    /** The commit unlinks an object that others have changed meanwhile. A retry does so anyway. */
    UNLINKS_CHANGES,
    /** The commit would give two members of an indexed set the same key in a unique index. */
    DUPLICATE
  }

  /**
   * The fields of one object: before the commit, after it, and when the commit was set aside. An
   * indexed set whose members the commit changes also has the field {@code members}, which lists in
   * {@code base} those that it removes, and in {@code mine} those that it adds.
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
