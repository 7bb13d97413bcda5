package dev.holdfast.internal.server.node;

import java.time.Instant;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * The details that a node tells the other nodes about itself.
 *
 * @param id stays with the node's data directory
 * @param directory the machine and the real path of the data directory
 * @param url null if the node advertises none
 * @param certificate the SHA-256 of the node's certificate, if it speaks HTTPS
 * @param key signs the requests that are forwarded to this run
 */
public record NodeDetails(
    String id,
    String directory,
    @Nullable String url,
    @Nullable String certificate,
    String key,
    Instant started) {
  /** Whether both runs used one directory on one host, so its lock proves the other is over. */
  boolean succeeds(NodeDetails other) {
    return id.equals(other.id)
        && directory.equals(other.directory)
        && Objects.equals(host(), other.host());
  }

  private @Nullable String host() {
    return url == null ? null : url.replaceFirst(":[0-9]+(/.*)?$", "");
  }

  /** Leaves out the key, which is secret. */
  @Override
  public String toString() {
    return "node " + id;
  }
}
