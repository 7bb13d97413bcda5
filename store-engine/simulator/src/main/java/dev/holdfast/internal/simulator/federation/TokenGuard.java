package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.store.ForwardingService;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** As on a server, a transaction or registration answers only to the token that opened it. */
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
    checkOwn("transaction", transaction);
    checkOwn("replica", replica);
    return call.get();
  }

  private void checkOwn(String kind, @Nullable String id) {
    if (id != null
        && store.ownerOf(id).filter(it -> !it.isEmpty() && !it.equals(token)).isPresent()) {
      throw StoreException.forbidden(kind + " " + id + " answers only to the token that opened it");
    }
  }

  @Override
  public Transaction begin(Duration lease, OptionalLong since) {
    return store.begin(lease, since, token);
  }

  @Override
  public Transaction begin(Duration lease, AsOf state) {
    return store.begin(lease, state, token);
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
    checkOwn("transaction", transaction);
    store.rollback(transaction);
  }

  @Override
  public void close() {}
}
