package dev.holdfast.internal.store.history;

import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/**
 * The kept past of one service. A commit or state that is not kept is {@link ErrorCode#EXPIRED},
 * and one that does not exist yet is {@link ErrorCode#NOT_FOUND}. Thread-safe.
 */
public interface History {
  int DEFAULT_PAGE = 100;

  /** The only field of an erased version. It is an array of the references that the version had. */
  String ERASED = "holdfast.erased";

  static void checkLimit(int limit) {
    if (limit < 1 || limit > Limits.HISTORY_PAGE) {
      throw StoreException.invalid(
          "limit is " + limit + "; it must be from 1 to " + Limits.HISTORY_PAGE);
    }
  }

  HistoryWindow window();

  /**
   * Durably sets how long states are kept, in whole seconds. What a shorter time leaves out is gone
   * at once.
   */
  HistoryWindow keep(Duration keep);

  List<LoggedCommit> commits(CommitRange range);

  /**
   * Tells what a commit did. A page may end before its limit if its objects are large.
   *
   * @param after the {@code next} of the page before, or null
   */
  CommitChanges changesOf(long seq, @Nullable String after, int limit);

  /** Lists the versions that a kept state has, the present one included, from before a commit. */
  Versions versionsOf(long id, OptionalLong before, int limit);

  /**
   * Commits the opposite of a commit, merged with what has changed since.
   *
   * @throws CommitConflictException naming the objects whose later changes are in the way
   * @throws DuplicateKeyException if a member would get back a unique key that another has now
   */
  CommitResult undo(long seq, Provenance provenance, @Nullable String idempotencyKey);

  /**
   * Keeps a state, by default the latest, until the tag is deleted or moved.
   *
   * @return whether the tag is new
   */
  boolean tag(String name, OptionalLong seq);

  /** Deletes a tag. A tag that does not exist is {@link ErrorCode#NOT_FOUND}. */
  void untag(String name);

  /**
   * Replaces an object's past values by {@link #ERASED}, and those of its parts if it is a blob or
   * a persistent collection. If nothing but history holds it, a commit erases its last values too.
   * That takes a pass of the collector, which must not be paused.
   *
   * @return false if the object keeps its present values
   */
  boolean erase(long id, Provenance provenance);
}
