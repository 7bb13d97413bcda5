package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.hosting.DepartedRelays;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Response;
import java.io.IOException;

/** Moves a relay to another upstream, and lets it leave. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class RelaysResource {
  @Inject Services services;
  @Inject ServiceDescriptions descriptions;

  @PUT
  @Path("{name}/upstream")
  @Needs(value = Role.ADMIN, audit = "reconnect relay")
  public void reconnect(@BeanParam ServiceAddress address, Body body) throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      PeerEndpoint upstream = body.read(Messages.ENDPOINT);
      Relay relay = relayIn(use);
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
  public Response leave(@BeanParam ServiceAddress address) {
    CatalogEntry left;
    try (ServiceUse use = address.borrow(services)) {
      Relay relay = relayIn(use);
      relay.leave();
      if (!relay.isDone()) {
        return Response.accepted(
                new Reply<>(Messages.SERVICE, descriptions.of(address.name(), address.call())))
            .build();
      }
      left = use.entry();
    }
    new DepartedRelays(services).delete(left);
    return Response.noContent().build();
  }

  private static Relay relayIn(ServiceUse use) {
    return use.member()
        .relay()
        .orElseThrow(
            () -> StoreException.invalid(use.entry().name() + " is no relay: it owns its objects"));
  }
}
