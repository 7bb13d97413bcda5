package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Health;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Role;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.access.Open;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.store.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Response;
import java.io.InputStream;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** What concerns the server as a whole. */
@Path("")
@Dependent
public class ServerResource {
  private final Services services;
  private final Metrics metrics;

  @Inject
  public ServerResource(Services services, Metrics metrics) {
    this.services = services;
    this.metrics = metrics;
  }

  @GET
  @Path("health")
  @Open
  public Response health(@QueryParam("check") @Nullable String check) {
    if (check == null || check.equals("ready")) {
      services.checkReady();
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

  /** It ignores {@code Accept}: every scraper takes this format. */
  @GET
  @Path("metrics")
  @Needs(value = Role.READER, on = Needs.Scope.SERVER)
  public Response metrics() {
    return Response.ok(metrics.scrape(), "text/plain; version=0.0.4; charset=utf-8").build();
  }
}
