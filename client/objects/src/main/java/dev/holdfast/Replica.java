package dev.holdfast;

import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.SyncStatus;
import java.util.List;
import java.util.function.Consumer;

/**
 * A store that works on a local copy of a server's service, with or without the server. A commit is
 * durable here at once, and is pushed and merged in the background. Thread-safe.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface Replica extends Holdfast {
  SyncStatus status();

  /** Tells a listener of each new status, on a background thread. */
  Subscription listen(Consumer<SyncStatus> listener);

  /** The commits that could not be merged, oldest first. */
  List<SetAsideCommit> setAside();

  /**
   * Merges a commit that is set aside with the server's latest state, and those that build on it.
   * They wait for the next sync then, or are set aside again. It needs the server.
   */
  void retry(long number);

  /** Gives up a commit that is set aside, for good. */
  void discard(long number);

  /**
   * Closes it for good: pushes all commits, and has the server forget it and release what it held.
   * The directory can be deleted then. If this throws, it stays open and nothing is lost.
   *
   * @throws ConflictException while commits are set aside
   */
  void leave();
}
