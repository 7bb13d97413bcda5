package dev.holdfast;

import java.util.Map;
import java.util.stream.Stream;

/**
 * The commits that a store keeps, newest first, and its tags. Each call asks the service. A replica
 * asks its server, whose numbers and ids these are, and throws {@link NotAvailableOfflineException}
 * while it cannot. Thread-safe.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface CommitLog extends Iterable<PastCommit> {
  /** The kept commits, newest first. They are read a page at a time. */
  Stream<PastCommit> stream();

  /** Returns one commit, or throws {@link NotKeptException}. */
  PastCommit get(long seq);

  /** The number of the last commit, kept or not; 0 before the first. */
  long latest();

  /** Every state from this commit on is kept, and the commits after it are listed. */
  long oldest();

  /**
   * Follows all commits after this one, oldest first.
   *
   * @throws NotKeptException if one of them is not kept
   */
  CommitFeed after(long seq);

  /**
   * Goes on where a feed was, also in an earlier run of the program.
   *
   * @param position a result of {@link CommitFeed#position}
   * @throws NotKeptException as {@link CommitFeed#next} does
   */
  CommitFeed resume(String position);

  /**
   * Keeps the latest state until the tag is deleted or moved, also without a window. A replica
   * first pushes its waiting commits.
   *
   * @param name up to 64 ASCII letters, digits, dots, underscores and hyphens; a letter comes first
   */
  void tag(String name);

  /** Like {@link #tag(String)}, for a state that is still kept. */
  void tag(String name, long seq);

  void untag(String name);

  /** The commits whose states are tagged, by tag. */
  Map<String, Long> tags();

  /**
   * Erases an object's past values for good, under tags too. If only history holds the object, its
   * last values go as well. On a server this needs an admin's token.
   *
   * @return false if the object keeps its present values, since a root or a program still holds it
   */
  boolean erase(long id);
}
