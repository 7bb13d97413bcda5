package dev.holdfast.internal.protocol.message.service;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The nodes of a cluster; none for a server without a database. */
public record NodeList(List<Entry> nodes) {
  /** What a node is doing. */
  public enum State {
    UP,
    /** It hands its services over, and takes none. */
    DRAINING,
    /** Its lease has run out, and its services are about to move. */
    SILENT
  }

  /**
   * One node.
   *
   * @param self whether it gave this answer
   */
  public record Entry(
      String id,
      @Nullable String url,
      State state,
      Instant started,
      boolean self,
      List<String> services) {}
}
