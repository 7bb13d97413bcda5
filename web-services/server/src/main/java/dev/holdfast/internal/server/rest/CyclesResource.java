package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.federation.cycles.CycleCollector;
import dev.holdfast.internal.federation.cycles.CycleSearchResult;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.peer.CycleReport;
import dev.holdfast.internal.protocol.message.peer.CycleRequest;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.container.Suspended;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.util.Locale;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;

/** Searches for garbage cycles across services. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class CyclesResource {
  @Inject Services services;
  @Inject LongCalls longCalls;

  @GET
  @Path("{name}/gc/cycles")
  @Needs(Role.READER)
  public Reply<CycleReport.History> history(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      return new Reply<>(
          Messages.CYCLE_HISTORY,
          new CycleReport.History(
              use.member().cycles().history().stream().map(FederationAnswers::of).toList()));
    }
  }

  @POST
  @Path("{name}/gc/cycles")
  @Needs(value = Role.ADMIN, audit = "search for cycles")
  public void search(
      @BeanParam ServiceAddress address, Body body, @Suspended AsyncResponse response)
      throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      CycleRequest request = body.read(Messages.CYCLE_REQUEST);
      CycleSearchResult.Method method =
          CycleSearchResult.Method.valueOf(
              Objects.requireNonNullElse(request.detector(), CycleRequest.Detector.CUTS).name());
      OptionalLong suspect =
          request.suspect() == null
              ? OptionalLong.empty()
              : OptionalLong.of(WireIds.parse(request.suspect()));
      address.call().describe(method.name().toLowerCase(Locale.ROOT));
      CycleCollector cycles = use.member().cycles();
      cycles.check(suspect);
      CompletableFuture<CycleReport> report =
          longCalls.submit(() -> FederationAnswers.of(cycles.detect(method, suspect)));
      if (request.await()) {
        longCalls.answer(response, Messages.CYCLE_REPORT, report);
      } else {
        response.resume(Response.accepted().location(address.location()).build());
      }
    }
  }

  @POST
  @Path("{name}/gc/cycles/abandon")
  @Needs(value = Role.ADMIN, audit = "abandon cycle rounds")
  public void abandon(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      use.member().cycles().abandon();
    }
  }
}
