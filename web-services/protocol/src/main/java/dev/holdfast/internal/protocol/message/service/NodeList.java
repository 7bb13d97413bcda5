package dev.holdfast.internal.protocol.message.service;

import java.time.Instant;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** The nodes of a cluster. The list is empty for a server without a database. */
public record NodeList(List<Entry> nodes) {
  /** The state of a node. */
  public enum State {
    UP,
    /** The node hands its services over, and takes no new ones. */
    DRAINING,
    /** The node's lease has run out, and its services are about to move. */
    SILENT
  }

  /** One node. {@code self} is true for the node that gave this answer. */
  public record Entry(
      String id,
      @Nullable String url,
      State state,
      Instant started,
      boolean self,
      List<String> services) {}
}
