package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.wire.Ids;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.store.ObjectStore;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.container.Suspended;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;

/** Questions that may read the whole store. They wait their turn, and take no request thread. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class InspectionsResource {
  private final Services services;
  private final LongCalls longCalls;

  @Inject
  public InspectionsResource(Services services, LongCalls longCalls) {
    this.services = services;
    this.longCalls = longCalls;
  }

  @POST
  @Path("{name}/verify")
  public void verify(
      @BeanParam ServiceAddress address, Body body, @Suspended AsyncResponse response)
      throws IOException {
    // Refuses at once what would otherwise be refused only after its wait.
    address.borrow(services).close();
    body.read(Messages.NO_OPTIONS);
    longCalls.answer(response, Messages.VERIFICATION, inTurn(address, ObjectStore::verify));
  }

  @GET
  @Path("{name}/objects/{id}/retainers")
  public void retainers(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @Suspended AsyncResponse response) {
    address.borrow(services).close();
    long object = Ids.parse(id);
    longCalls.answer(
        response, Messages.RETAINERS, inTurn(address, store -> store.retainers(object)));
  }

  private <T> CompletableFuture<T> inTurn(
      ServiceAddress address, Function<ObjectStore, T> inspection) {
    return longCalls.submit(
        () -> {
          try (Loan loan = address.borrow(services)) {
            return inspection.apply(loan.store());
          }
        });
  }
}
