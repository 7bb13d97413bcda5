package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.service.ServiceHistory;
import dev.holdfast.internal.protocol.message.service.TypeList;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.server.monitor.ServiceMeters;
import dev.holdfast.internal.store.Terms;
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

/** Inspects a store. Inspections that may read all of it are queued, and take no request thread. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class InspectionsResource {
  @Inject Services services;
  @Inject Metrics metrics;
  @Inject LongCalls longCalls;

  @POST
  @Path("{name}/verify")
  @Needs(value = Role.ADMIN, audit = "verify")
  public void verify(
      @BeanParam ServiceAddress address, Body body, @Suspended AsyncResponse response)
      throws IOException {
    // Refuses an unavailable service at once, rather than after the wait in the queue.
    address.checkAvailable(services);
    body.read(Messages.NO_OPTIONS);
    longCalls.answer(
        response, Messages.VERIFICATION, inTurn(address, member -> member.store().verify()));
  }

  @GET
  @Path("{name}/objects/{id}/retainers")
  @Needs(Role.READER)
  public void retainers(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @Suspended AsyncResponse response) {
    address.checkAvailable(services);
    long object = WireIds.parse(id);
    boolean isAdmin = address.call().caller().may(Role.ADMIN, address.name().text());
    longCalls.answer(
        response,
        Messages.RETAINERS,
        inTurn(address, member -> FederationAnswers.of(member.explain(object), isAdmin)));
  }

  @GET
  @Path("{name}/types")
  @Needs(Role.READER)
  public void types(@BeanParam ServiceAddress address, @Suspended AsyncResponse response) {
    address.checkAvailable(services);
    longCalls.answer(
        response,
        Messages.TYPE_LIST,
        inTurn(address, member -> TypeList.of(member.store().types())));
  }

  @GET
  @Path("{name}/terms")
  @Needs(Role.READER)
  public Reply<Terms> terms(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      return new Reply<>(Messages.TERMS, use.store().terms());
    }
  }

  @GET
  @Path("{name}/history")
  @Needs(Role.READER)
  public Reply<ServiceHistory> history(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      ServiceMeters meters = metrics.of(use);
      if (meters.history().samples().isEmpty()) {
        meters.sample();
      }
      return new Reply<>(Messages.HISTORY, meters.history());
    }
  }

  private <T> CompletableFuture<T> inTurn(
      ServiceAddress address, Function<FederationMember, T> inspection) {
    return longCalls.submit(
        () -> {
          try (ServiceUse use = address.borrow(services)) {
            return inspection.apply(use.member());
          }
        });
  }
}
