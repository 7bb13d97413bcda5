package dev.holdfast.internal.client.session;

import dev.holdfast.internal.store.ObjectService;
import java.util.List;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The services that a store may ask about references into peers.
 *
 * @param own asks the store's own service; null if the store follows no such reference
 * @param addresses the peers that the program gave to {@code Options.withPeer}
 */
public record PeerAccess(@Nullable Supplier<Directory> own, List<Address> addresses) {
  public static final PeerAccess NONE = new PeerAccess(null, List.of());

  /** A service's own identity, and its names for its peers. */
  public record Directory(String identity, List<Entry> entries) {}

  /** One name for a peer. The service reaches it at {@code url}, which this store never calls. */
  public record Entry(String name, String identity, @Nullable String url, boolean removed) {}

  /** A service that the program has a token for. It is closed with the store. */
  public record Address(String url, ObjectService service, Supplier<Directory> directory) {}
}
