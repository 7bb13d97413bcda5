package dev.holdfast.internal.client.session;

import dev.holdfast.internal.store.ObjectService;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * All that a store may ask about references into peers.
 *
 * @param own asks the store's own service; null if the store follows no such reference
 * @param addresses those that the program gave
 */
public record PeerAccess(@Nullable Supplier<Directory> own, List<Address> addresses) {
  public static final PeerAccess NONE = new PeerAccess(null, List.of());

  /** A service's own identity, and what it calls its peers. */
  public record Directory(String identity, List<Entry> entries) {}

  /**
   * One name for a peer.
   *
   * @param url where that service reaches it, which is never called from here
   */
  public record Entry(String name, String identity, @Nullable String url, boolean removed) {}

  /**
   * A service that the program has a token for.
   *
   * @param service closed with the store
   */
  public record Address(String url, ObjectService service, Supplier<Directory> directory) {}
}
