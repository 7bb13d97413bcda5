package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.federation.FederationCollector;
import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.federation.FederationReport;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.collector.FederationGcReport;
import dev.holdfast.internal.protocol.message.collector.GcRequest;
import dev.holdfast.internal.protocol.message.collector.GcSettings;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.Collector;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.error.StoreException;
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
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.concurrent.CompletableFuture;
import java.util.function.UnaryOperator;

/** Watches and steers the collector. A client that waits for it takes no request thread. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class CollectorResource {
  @Inject Services services;
  @Inject LongCalls longCalls;

  @GET
  @Path("{name}/gc")
  @Needs(Role.READER)
  public Reply<CollectorStatus> status(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      return new Reply<>(Messages.COLLECTOR_STATUS, use.store().collector().status());
    }
  }

  @POST
  @Path("{name}/gc")
  @Needs(value = Role.ADMIN, audit = "collect")
  public void collect(
      @BeanParam ServiceAddress address, Body body, @Suspended AsyncResponse response)
      throws IOException {
    // The collection outlives this use: it belongs to the store, and ends when the store closes.
    try (ServiceUse use = address.borrow(services)) {
      GcRequest request = body.read(Messages.GC_REQUEST);
      if (request.scope() == GcRequest.Extent.FEDERATION) {
        address.call().describe("the federation");
        collectFederation(use.member().collector(), request, address, response);
        return;
      }
      address
          .call()
          .describe(
              (request.partition() == null ? "all partitions" : "partition " + request.partition())
                  + (request.dryRun() ? ", dry run" : ""));
      Collector collector = use.store().collector();
      FederationMember member = use.member();
      CompletableFuture<CollectionReport> report =
          collector
              .collect(request.collection())
              .thenApplyAsync(
                  done -> {
                    if (done.request().equals(CollectionRequest.FULL)) {
                      member.release();
                    }
                    return done;
                  },
                  longCalls.answerers());
      if (request.await()) {
        longCalls.answer(response, Messages.COLLECTION_REPORT, report);
      } else {
        response.resume(
            Response.accepted(new Reply<>(Messages.COLLECTOR_STATUS, collector.status()))
                .location(address.location())
                .build());
      }
    }
  }

  @GET
  @Path("{name}/gc/federation")
  @Needs(Role.ADMIN)
  public Reply<FederationGcReport> federation(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      return latestOf(use.member().collector());
    }
  }

  @GET
  @Path("{name}/gc/settings")
  @Needs(Role.READER)
  public Reply<GcSettings> settings(@BeanParam ServiceAddress address) {
    try (ServiceUse use = address.borrow(services)) {
      return reply(use.store().collector().status().settings());
    }
  }

  @PUT
  @Path("{name}/gc/settings")
  @Needs(value = Role.ADMIN, audit = "configure collector")
  public Reply<GcSettings> configure(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      GcSettings change = body.read(Messages.GC_SETTINGS);
      address
          .call()
          .describe(
              new String(
                  Encoding.JSON.toBytes(Messages.GC_SETTINGS, change), StandardCharsets.UTF_8));
      return reply(use.store().collector().configure(change::applyTo));
    }
  }

  @POST
  @Path("{name}/gc/pause")
  @Needs(value = Role.ADMIN, audit = "pause collector")
  public Reply<GcSettings> pause(@BeanParam ServiceAddress address, Body body) throws IOException {
    return change(address, body, CollectorSettings::pause);
  }

  @POST
  @Path("{name}/gc/resume")
  @Needs(value = Role.ADMIN, audit = "resume collector")
  public Reply<GcSettings> resume(@BeanParam ServiceAddress address, Body body) throws IOException {
    return change(address, body, CollectorSettings::resume);
  }

  @POST
  @Path("{name}/gc/cancel")
  @Needs(value = Role.ADMIN, audit = "cancel collection")
  public Reply<CollectorStatus> cancel(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      body.read(Messages.NO_OPTIONS);
      Collector collector = use.store().collector();
      use.member().cancelCollections();
      return new Reply<>(Messages.COLLECTOR_STATUS, collector.status());
    }
  }

  private void collectFederation(
      FederationCollector collector,
      GcRequest request,
      ServiceAddress address,
      AsyncResponse response) {
    CompletableFuture<FederationGcReport> report =
        collector.start(longCalls::submit).thenApply(FederationAnswers::of);
    if (request.await()) {
      longCalls.answer(response, Messages.FEDERATION_REPORT, report);
    } else {
      response.resume(
          Response.accepted(latestOf(collector))
              .location(address.locationBelow("federation"))
              .build());
    }
  }

  private static Reply<FederationGcReport> latestOf(FederationCollector collector) {
    FederationReport report =
        collector
            .latest()
            .orElseThrow(
                () ->
                    StoreException.notFound(
                        "this service has led no collection over the federation since it was opened"));
    return new Reply<>(Messages.FEDERATION_REPORT, FederationAnswers.of(report));
  }

  private Reply<GcSettings> change(
      ServiceAddress address, Body body, UnaryOperator<CollectorSettings> change)
      throws IOException {
    try (ServiceUse use = address.borrow(services)) {
      body.read(Messages.NO_OPTIONS);
      return reply(use.store().collector().configure(change));
    }
  }

  private static Reply<GcSettings> reply(CollectorSettings settings) {
    return new Reply<>(Messages.GC_SETTINGS, GcSettings.of(settings));
  }
}
