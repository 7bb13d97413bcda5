package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.registration.NewRegistration;
import dev.holdfast.internal.protocol.message.registration.RegistrationList;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import jakarta.enterprise.context.ApplicationScoped;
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

/** Registers clients, and takes their reports of holdings. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@ApplicationScoped
public class ReplicasResource {
  @Inject ServiceAccess access;

  @GET
  @Path("{name}/replicas")
  @Needs(Role.ADMIN)
  public Reply<RegistrationList> list(@BeanParam ServiceAddress address) {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(
          Messages.REPLICA_LIST,
          RegistrationList.of(service.use().store().replicas(), service::nameOf));
    }
  }

  @POST
  @Path("{name}/replicas")
  @Needs(Role.READER)
  public Response register(@BeanParam ServiceAddress address, Body body) throws IOException {
    try (GuardedService service = access.enter(address)) {
      String id = service.register(body.read(Messages.REPLICA_REQUEST).settings());
      return new Reply<>(Messages.NEW_REPLICA, new NewRegistration(id))
          .createdAt(address.locationBelow(id));
    }
  }

  @PUT
  @Path("{name}/replicas/{id}/holdings")
  @Needs(Role.READER)
  public Reply<HoldingsReceipt> report(
      @BeanParam ServiceAddress address, @PathParam("id") String id, Body body) throws IOException {
    try (GuardedService service = access.enter(address)) {
      HoldingsReport report;
      try {
        report = body.read(Messages.REPORT);
      } catch (StoreException refusal) {
        if (refusal.code() == ErrorCode.TOO_MANY || refusal.code() == ErrorCode.TOO_LARGE) {
          // The client is alive, and must not lose its objects because the server lacks room.
          service.renew(id);
        }
        throw refusal;
      }
      return new Reply<>(Messages.RECEIPT, service.report(id, report));
    }
  }

  @DELETE
  @Path("{name}/replicas/{id}")
  @Needs(Role.READER)
  public void deregister(@BeanParam ServiceAddress address, @PathParam("id") String id) {
    try (GuardedService service = access.enter(address)) {
      service.deregister(id);
    }
  }
}
