package dev.holdfast;

import java.time.Instant;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * One commit of a store's history. Thread-safe.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface PastCommit {
  /** The commit's number. Each commit has the next number. */
  long seq();

  /** When the service took the commit. It is later than the time of the commit before. */
  Instant time();

  /** The name of the token or of the embedded store; empty if nobody is known. */
  String author();

  /** The text given to {@link Workspace#note}, or null. */
  @Nullable String note();

  /** When a replica made the commit, by its own clock. Null for any other commit. */
  @Nullable Instant madeAt();

  /**
   * What the commit did: the objects by id, and then the memberships of indexed sets. The stream
   * reads a page at a time, and throws {@link NotKeptException} once the commit is no longer kept.
   */
  Stream<ObjectChange> changes();
}
