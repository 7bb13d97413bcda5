package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.GcRequest;
import dev.holdfast.internal.protocol.message.GcSettings;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.wire.Codec;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.store.CollectionReport;
import dev.holdfast.store.Collector;
import dev.holdfast.store.CollectorStatus;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.container.Suspended;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.UriInfo;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;

/** Collects garbage and verifies. A client that waits for either takes no request thread. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class MaintenanceResource {
  /** A verification has no options, so its body may only be empty or {@code {}}. */
  public record NoOptions() {}

  private static final Codec<NoOptions> NO_OPTIONS = Codec.of(NoOptions.class);

  private final Services services;
  private final LongCalls longCalls;

  @Inject
  public MaintenanceResource(Services services, LongCalls longCalls) {
    this.services = services;
    this.longCalls = longCalls;
  }

  @GET
  @Path("{name}/gc")
  public Reply<CollectorStatus> status(@BeanParam ServiceAddress address) {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(Messages.COLLECTOR_STATUS, loan.store().collector().status());
    }
  }

  @POST
  @Path("{name}/gc")
  public void collect(
      @BeanParam ServiceAddress address,
      @Context UriInfo uri,
      Body body,
      @Suspended AsyncResponse response)
      throws IOException {
    // The collection needs no loan: it belongs to the store, and ends when that closes.
    try (Loan loan = address.borrow(services)) {
      GcRequest request = body.read(Messages.GC_REQUEST);

      Collector collector = loan.store().collector();
      CompletableFuture<CollectionReport> report = collector.collect(request.collection());
      if (request.await()) {
        longCalls.answer(response, Messages.COLLECTION_REPORT, report);
      } else {
        response.resume(
            Response.accepted(new Reply<>(Messages.COLLECTOR_STATUS, collector.status()))
                .location(uri.getAbsolutePath())
                .build());
      }
    }
  }

  @PUT
  @Path("{name}/gc/settings")
  public Reply<GcSettings> configure(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    try (Loan loan = address.borrow(services)) {
      GcSettings change = body.read(Messages.GC_SETTINGS);
      return new Reply<>(
          Messages.GC_SETTINGS, GcSettings.of(loan.store().collector().configure(change::applyTo)));
    }
  }

  @POST
  @Path("{name}/verify")
  public void verify(
      @BeanParam ServiceAddress address, Body body, @Suspended AsyncResponse response)
      throws IOException {
    // Refuses at once what would otherwise be refused only after its wait.
    address.borrow(services).close();
    body.read(NO_OPTIONS);
    longCalls.answer(
        response,
        Messages.VERIFICATION,
        longCalls.submit(
            () -> {
              try (Loan loan = address.borrow(services)) {
                return loan.store().verify();
              }
            }));
  }
}
