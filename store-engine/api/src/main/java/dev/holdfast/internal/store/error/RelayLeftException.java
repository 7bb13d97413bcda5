package dev.holdfast.internal.store.error;

import org.jspecify.annotations.Nullable;

/**
 * The service was a relay, and has handed its clients to the owner. The request changed nothing.
 */
public final class RelayLeftException extends StoreException {
  private final String owner;
  private final @Nullable String ownerUrl;

  public RelayLeftException(String message, String owner, @Nullable String ownerUrl) {
    super(ErrorCode.NOT_FOUND, message);
    this.owner = owner;
    this.ownerUrl = ownerUrl;
  }

  /** The name of the service that owns the objects; empty if it did not tell. */
  public String owner() {
    return owner;
  }

  /** The owner's URL as the relay had it; null if the relay's upstream was another relay. */
  public @Nullable String ownerUrl() {
    return ownerUrl;
  }

  /** Always throws, since a caller that handles this code expects a missing object or route. */
  @Override
  public void rethrowUnless(ErrorCode... handled) {
    throw this;
  }
}
