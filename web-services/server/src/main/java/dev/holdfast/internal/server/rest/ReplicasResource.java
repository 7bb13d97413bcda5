package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.NewReplica;
import dev.holdfast.internal.protocol.message.ReplicaList;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.store.Receipt;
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
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.UriInfo;
import java.io.IOException;

/** Registers replicas, and takes their reports. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class ReplicasResource {
  private final Services services;

  @Inject
  public ReplicasResource(Services services) {
    this.services = services;
  }

  @GET
  @Path("{name}/replicas")
  public Reply<ReplicaList> list(@BeanParam ServiceAddress address) {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(Messages.REPLICA_LIST, ReplicaList.of(loan.store().replicas()));
    }
  }

  @POST
  @Path("{name}/replicas")
  public Response register(@BeanParam ServiceAddress address, @Context UriInfo uri, Body body)
      throws IOException {
    try (Loan loan = address.borrow(services)) {
      String id = loan.store().register(body.read(Messages.REPLICA_REQUEST).settings());
      return Response.created(uri.getAbsolutePathBuilder().segment(id).build())
          .entity(new Reply<>(Messages.NEW_REPLICA, new NewReplica(id)))
          .build();
    }
  }

  @PUT
  @Path("{name}/replicas/{id}/holdings")
  public Reply<Receipt> report(
      @BeanParam ServiceAddress address, @PathParam("id") String id, Body body) throws IOException {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(Messages.RECEIPT, loan.store().report(id, body.read(Messages.REPORT)));
    }
  }

  @DELETE
  @Path("{name}/replicas/{id}")
  public void deregister(@BeanParam ServiceAddress address, @PathParam("id") String id) {
    try (Loan loan = address.borrow(services)) {
      loan.store().deregister(id);
    }
  }
}
