package dev.holdfast.internal.server.access;

import dev.holdfast.internal.protocol.message.access.Identity;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/** The holder of a token. */
public record Caller(Identity identity) {
  /** Whoever has the admin token. */
  public static final Caller ADMIN =
      new Caller(new Identity("admin", "admin token", Role.ADMIN, null, null));

  public String id() {
    return identity.id();
  }

  /** Whether the caller has the role on the service, or on the whole server if that is null. */
  public boolean may(Role role, @Nullable String service) {
    return identity.role().compareTo(role) >= 0
        && (identity.service() == null || identity.service().equals(service));
  }

  public void require(Role role, @Nullable String service) {
    if (!may(role, service)) {
      throw StoreException.forbidden(
          "this needs the role %s on %s, and the token has the role %s on %s; ask an admin for another"
              .formatted(
                  role.wireName(),
                  place(service),
                  identity.role().wireName(),
                  place(identity.service())));
    }
  }

  private static String place(@Nullable String service) {
    return service == null ? "the whole server" : "the service " + StoreException.quote(service);
  }
}
