package dev.holdfast.internal.server.node;

import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * What a node tells the others about itself.
 *
 * @param id stays with its data directory
 * @param directory where that is: the machine, and the real path
 * @param url null if it advertises none
 * @param certificate the SHA-256 of its own, if it speaks HTTPS
 * @param key signs the requests that are forwarded to this run
 */
public record NodeDetails(
    String id,
    String directory,
    @Nullable String url,
    @Nullable String certificate,
    String key,
    Instant started) {
  /** Whether both used one directory on one host, so that its lock shows the other to be over. */
  boolean succeeds(NodeDetails other) {
    return id.equals(other.id)
        && directory.equals(other.directory)
        && Objects.equals(host(), other.host());
  }

  private @Nullable String host() {
    return url == null ? null : url.replaceFirst(":[0-9]+(/.*)?$", "");
  }

  /** Without the key. */
  @Override
  public String toString() {
    return "node " + id;
  }
}
