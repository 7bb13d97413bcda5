package dev.holdfast;

import java.time.Duration;
import org.jspecify.annotations.Nullable;

/**
 * Hands out every commit in order, and skips none. It holds nothing in the service, so it needs no
 * closing. For one thread at a time.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface CommitFeed {
  /**
   * Returns the next commit, or null if none is made within the wait. An interrupt ends the wait
   * with a {@link HoldfastException}.
   *
   * @throws NotKeptException if the next commit has left the window, or if the service was restored
   *     or has lost a commit that this feed handed out
   * @throws UnavailableException if the server stays away beyond the store's patience; the feed can
   *     be asked again
   */
  @Nullable PastCommit next(Duration wait);

  /** A short text for {@link CommitLog#resume}, which goes on after the last commit handed out. */
  String position();
}
