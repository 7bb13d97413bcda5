package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.protocol.message.Health;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.access.Open;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Response;
import java.io.InputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The routes for the server as a whole: health, metrics and the API description. */
@Path("")
@ApplicationScoped
public class ServerResource {
  @Inject Services services;
  @Inject Metrics metrics;
  @Inject DiskReserve reserve;

  @GET
  @Path("health")
  @Open
  public Response health(@QueryParam("check") @Nullable String check) {
    if (check == null || check.equals("ready")) {
      checkReady();
    } else if (!check.equals("alive")) {
      throw StoreException.invalid(
          "check is " + StoreException.quote(check) + "; it must be \"ready\" or \"alive\"");
    }
    return Response.ok(new Reply<>(Messages.HEALTH, Health.OK), Reply.JSON).build();
  }

  @GET
  @Path("openapi.json")
  @Produces(Reply.JSON)
  @Open
  public InputStream openApi() {
    return Objects.requireNonNull(ServerResource.class.getResourceAsStream("openapi.json"));
  }

  /** Ignores {@code Accept}, since every scraper takes this format. */
  @GET
  @Path("metrics")
  @Needs(value = Role.READER, on = Needs.Scope.SERVER)
  public Response metrics() {
    return Response.ok(metrics.scrape(), "text/plain; version=0.0.4; charset=utf-8").build();
  }

  /** Anybody may ask, so the answer names no host and no path. */
  private void checkReady() {
    services.checkRunning();
    try {
      services.checkReady();
    } catch (StoreException e) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE, "the catalog is unavailable; the server's log has the cause", e);
    }
    if (reserve.isSpent()) {
      throw StoreException.unavailable("the disk is full; only changes that free space are taken");
    }
  }
}
