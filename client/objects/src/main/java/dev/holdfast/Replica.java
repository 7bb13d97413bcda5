package dev.holdfast;

import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.SyncStatus;
import java.util.List;
import java.util.function.Consumer;

/**
 * A store that works on a local copy of a server's service, with or without the server. A commit is
 * durable here at once, and is pushed and merged in the background. Thread-safe.
 *
 * <p>Programs do not implement this interface. Later releases add methods, whose default bodies
 * only keep an older test double compiling.
 */
public interface Replica extends Holdfast {
  SyncStatus status();

  /** Calls a listener with each new status, on a background thread. */
  Subscription listen(Consumer<SyncStatus> listener);

  /** The commits that could not be merged, oldest first. */
  List<SetAsideCommit> setAside();

  /** Returns the conflicts of a set-aside commit, and then its changes to other fields. */
  default List<Difference> differences(long number) {
    throw new UnsupportedOperationException();
  }

  /**
   * Merges a commit that is set aside, and the commits that build on it, with the server's latest
   * state. They then wait for the next sync, or are set aside again. This needs the server.
   */
  void retry(long number);

  /** Like {@link #retry(long)}, but this resolver decides the conflicts of those commits. */
  default void retry(long number, Resolver resolver) {
    throw new UnsupportedOperationException();
  }

  /** Gives up a commit that is set aside, for good. */
  void discard(long number);

  /**
   * Closes the replica for good: pushes all commits, and makes the server forget the replica and
   * release its objects. The directory can then be deleted. If this throws, the replica stays open
   * and nothing is lost.
   *
   * @throws ConflictException while commits are set aside
   */
  void leave();
}
