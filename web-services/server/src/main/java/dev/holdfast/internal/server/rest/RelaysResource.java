package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.protocol.message.Endpoint;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Role;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.catalog.StoreLocation;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.ConflictException;
import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import java.io.IOException;
import java.util.List;

/** Moves a relay to another upstream, and lets it leave. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class RelaysResource {
  @Inject Services services;

  @PUT
  @Path("{name}/upstream")
  @Needs(value = Role.ADMIN, audit = "reconnect relay")
  public void reconnect(@BeanParam ServiceAddress address, Body body) throws IOException {
    try (Loan loan = address.borrow(services)) {
      Endpoint upstream = body.read(Messages.ENDPOINT);
      Relay relay = relayIn(loan);
      try {
        relay.reconnect(upstream.url(), upstream.token());
      } catch (StoreException e) {
        // The upstream's refusals must not pass for this server's own.
        throw e.code() == ErrorCode.UNAVAILABLE || e.code() == ErrorCode.CONFLICT
            ? e
            : StoreException.invalid("the upstream cannot be used: " + e.getMessage());
      }
    }
  }

  @POST
  @Path("{name}/leave")
  @Needs(value = Role.ADMIN, audit = "let relay leave")
  public void leave(@BeanParam ServiceAddress address) {
    StoreLocation left;
    try (Loan loan = address.borrow(services)) {
      relayIn(loan).leave();
      left = loan.entry().location();
    }
    services.delete(
        address.name(),
        () -> {
          if (!services.entry(address.name()).location().equals(left)) {
            throw new ConflictException(
                address.name() + " has changed meanwhile; look at it again", List.of());
          }
        });
  }

  private static Relay relayIn(Loan loan) {
    return loan.member()
        .relay()
        .orElseThrow(
            () ->
                StoreException.invalid(loan.entry().name() + " is no relay: it owns its objects"));
  }
}
