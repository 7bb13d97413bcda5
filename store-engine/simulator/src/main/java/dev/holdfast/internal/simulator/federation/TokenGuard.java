package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.store.ForwardingService;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** As on a server, a registration answers only to the token that opened it. */
final class TokenGuard extends ForwardingService {
  private final ObjectStore store;
  private final String token;

  private TokenGuard(ObjectStore store, String token) {
    super(store);
    this.store = store;
    this.token = token;
  }

  /** The empty token is an admin's. */
  static ObjectService of(ObjectStore store, String token) {
    return token.isEmpty() ? store : new TokenGuard(store, token);
  }

  @Override
  protected <T> T forward(
      @Nullable String transaction, @Nullable String replica, Supplier<T> call) {
    if (replica != null
        && store.ownerOf(replica).filter(it -> !it.isEmpty() && !it.equals(token)).isPresent()) {
      throw StoreException.forbidden(
          "replica " + replica + " answers only to the token that opened it");
    }
    return call.get();
  }

  @Override
  public String register(RegistrationSettings settings) {
    return store.register(settings, token);
  }

  @Override
  public void deregister(String replica) {
    forward(
        null,
        replica,
        () -> {
          store.deregister(replica);
          return true;
        });
  }

  @Override
  public void rollback(String transaction) {
    store.rollback(transaction);
  }

  @Override
  public void close() {}
}
