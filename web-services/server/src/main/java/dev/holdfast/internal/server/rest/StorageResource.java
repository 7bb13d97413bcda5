package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.file.BackupFiles;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.service.MigrationRequest;
import dev.holdfast.internal.protocol.message.service.SalvageRequest;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.cluster.BalancingHold;
import dev.holdfast.internal.server.cluster.Cluster;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Download;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Problems;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.SalvageResult;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.container.Suspended;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/** Backs services up, restores them, and moves them between storages. */
@Path("services")
@Dependent
public class StorageResource {
  @Inject Services services;
  @Inject ServiceDescriptions descriptions;
  @Inject Optional<Cluster> cluster;
  @Inject LongCalls longCalls;

  /** Ignores {@code Accept}, as an export does. */
  @GET
  @Path("{name}/backup")
  @Needs(value = Role.ADMIN, audit = "back up")
  public Response backUp(@BeanParam ServiceAddress address, @Context HttpServletResponse response) {
    // The body borrows the service itself, since HEAD skips the body and would leak an earlier use.
    address.checkAvailable(services);
    return Response.ok(new Download(response, out -> longCalls.transfer(() -> send(address, out))))
        .type(BackupFiles.MEDIA_TYPE)
        .build();
  }

  @POST
  @Path("{name}/restore")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(value = Role.ADMIN, audit = "restore")
  public Response restore(
      @BeanParam ServiceAddress address, @QueryParam("storage") @Nullable String storage, Body body)
      throws IOException {
    address.checkEpoch(services);
    ServiceName name = address.name();
    InputStream file = body.backup(services::checkRunning);
    ServiceDescription restored =
        longCalls.transfer(
            () -> {
              try (BalancingHold hold = BalancingHold.of(name, cluster)) {
                BackupFiles.unpack(
                    file, backup -> services.restore(name, storage, backup, body.share()::await));
                return descriptions.of(name);
              }
            });
    return new Reply<>(Messages.SERVICE, restored).createdAt(address.locationOf(name));
  }

  /** Creates a service of another name, so the admin of one service may not call it. */
  @POST
  @Path("{name}/salvage")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(value = Role.ADMIN, on = Needs.Scope.SERVER, audit = "salvage")
  public Response salvage(@BeanParam ServiceAddress address, Body body) throws IOException {
    address.checkEpoch(services);
    ServiceName name = services.entry(address.name()).name();
    SalvageRequest request = body.read(Messages.SALVAGE_REQUEST);
    ServiceName into = new ServiceName(request.into());
    address.call().auditUnder(name.text());
    address.call().describe("into " + into);
    SalvageResult saved =
        longCalls.transfer(
            () -> {
              try (BalancingHold from = BalancingHold.of(name, cluster);
                  BalancingHold to = BalancingHold.of(into, cluster)) {
                return services.salvage(name, into, request.storage());
              }
            });
    return new Reply<>(Messages.SALVAGED, saved).createdAt(address.locationOf(into));
  }

  @POST
  @Path("{name}/migrate")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(value = Role.ADMIN, audit = "migrate")
  public void migrate(
      @BeanParam ServiceAddress address, Body body, @Suspended AsyncResponse response)
      throws IOException {
    address.checkAvailable(services);
    ServiceName name = address.name();
    MigrationRequest request = body.read(Messages.MIGRATION_REQUEST);
    address.call().describe("to " + StoreException.quote(request.storage()));
    CompletableFuture<?> moved = services.migrate(name, request.storage());
    if (request.await()) {
      BalancingHold hold = BalancingHold.of(name, cluster);
      longCalls.answer(
          response,
          Messages.SERVICE,
          moved
              .thenApply(done -> descriptions.of(name))
              .whenComplete((described, failure) -> hold.close()));
    } else {
      response.resume(
          Response.accepted(new Reply<>(Messages.SERVICE, descriptions.of(name)))
              .location(address.locationOf(name))
              .build());
    }
  }

  /** Moves on another thread, since the service leaves only when no request is using it. */
  @POST
  @Path("{name}/move")
  @Needs(value = Role.ADMIN, on = Needs.Scope.SERVER, audit = "move service")
  @SuppressWarnings("FutureReturnValueIgnored") // the outcome goes to the client
  public void move(@BeanParam ServiceAddress address, Body body, @Suspended AsyncResponse response)
      throws IOException {
    address.checkEpoch(services);
    ServiceName name = services.entry(address.name()).name();
    String node = body.read(Messages.MOVE_REQUEST).node();
    address.call().auditUnder(name.text());
    address.call().describe("to node " + StoreException.quote(node));
    BalancingHold hold = BalancingHold.of(name, cluster);
    CompletableFuture.runAsync(
            () -> {
              try (hold) {
                ClusterResource.require(cluster).move(name, node);
              }
            },
            longCalls.answerers())
        .whenComplete(
            (done, failure) ->
                response.resume(
                    failure == null
                        ? Response.noContent().build()
                        : Problems.response(Problems.of(failure))));
  }

  private boolean send(ServiceAddress address, OutputStream out) throws IOException {
    try (ServiceUse use = address.borrow(services);
        ReadMeter.Account heap = address.meter(services, ReadMeter.Use.STREAMS)) {
      use.store().backUp(address.whileAllowed(use, out));
      return true;
    }
  }
}
