package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.http.HttpAnswer;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.peer.ExportTicket;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.protocol.message.peer.PeerList;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.peer.HttpNetwork;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;

/** Peers, the messages between them, and export tickets. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class PeersResource {
  /** A ticket is a durable registration of this name that holds one object. */
  private static final String TICKET = "export ticket";

  private static final String UNTOLD =
      "the peer was not told, and still keeps what this service referred to; remove this service there";

  @Inject Services services;
  @Inject ServiceAccess access;

  @GET
  @Path("{name}/peers")
  @Needs(Role.READER)
  public Reply<PeerList> list(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      return new Reply<>(Messages.PEER_LIST, FederationAnswers.peersOf(use.member()));
    }
  }

  @PUT
  @Path("{name}/peers/{peer}")
  @Needs(value = Role.ADMIN, audit = "configure peer")
  public Response configure(
      @BeanParam ServiceAddress address, @PathParam("peer") String peer, Body body)
      throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      PeerEndpoint endpoint = body.read(Messages.ENDPOINT);
      address.call().describe(StoreException.quote(peer));
      boolean isNew = use.member().peering().configure(peer, endpoint.url(), endpoint.token());
      return Response.status(isNew ? 201 : 200)
          .entity(new Reply<>(Messages.PEER_LIST, FederationAnswers.peersOf(use.member())))
          .build();
    }
  }

  @DELETE
  @Path("{name}/peers/{peer}")
  @Needs(value = Role.ADMIN, audit = "remove peer")
  public Response remove(@BeanParam ServiceAddress address, @PathParam("peer") String peer) {
    try (ServiceUse use = address.borrow(services)) {
      address.call().describe(StoreException.quote(peer));
      boolean told = use.member().peering().remove(peer);
      // Released programs expect 204 either way.
      return Response.noContent().header(HttpAnswer.WARNING, told ? null : UNTOLD).build();
    }
  }

  @POST
  @Path("{name}/peers/{peer}/check")
  @Needs(value = Role.ADMIN, audit = "check peer")
  public Reply<PeerList> check(
      @BeanParam ServiceAddress address, @PathParam("peer") String peer, Body body)
      throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      body.read(Messages.NO_OPTIONS);
      address.call().describe(StoreException.quote(peer));
      use.member().peering().check(peer);
      return new Reply<>(Messages.PEER_LIST, FederationAnswers.peersOf(use.member()));
    }
  }

  @POST
  @Path("{name}/federation")
  @Produces(HttpNetwork.MEDIA_TYPE)
  @Needs(Role.WRITER)
  public byte[] receive(@BeanParam ServiceAddress address, Body body) throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      return use.member().receive(body.message());
    }
  }

  @POST
  @Path("{name}/objects/{id}/tickets")
  @Needs(Role.READER)
  public Response issue(@BeanParam ServiceAddress address, @PathParam("id") String id, Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      long object = WireIds.parse(id);
      Duration lease = body.read(Messages.TICKET_REQUEST).lease();
      Instant now = Instant.now();
      String ticket = service.register(new RegistrationSettings(TICKET, true, lease));
      try {
        service.fetch(FetchRequest.of(object).withReplica(ticket));
      } catch (StoreException e) {
        service.use().store().deregister(ticket);
        throw e;
      }
      return Response.status(201)
          .entity(new Reply<>(Messages.TICKET, new ExportTicket(ticket, id, now.plus(lease))))
          .build();
    }
  }

  /** Any caller that was given the ticket may redeem it. */
  @DELETE
  @Path("{name}/tickets/{id}")
  @Needs(Role.READER)
  public void redeem(@BeanParam ServiceAddress address, @PathParam("id") String id) {
    try (ServiceUse use = address.borrow(services)) {
      if (use.store().replicas().stream()
          .anyMatch(
              replica -> replica.id().equals(id) && replica.settings().name().equals(TICKET))) {
        use.store().deregister(id);
      }
    }
  }
}
