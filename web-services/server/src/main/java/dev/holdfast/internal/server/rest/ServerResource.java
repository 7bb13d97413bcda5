package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Health;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.server.access.Open;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.http.Reply;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Response;
import java.io.InputStream;
import java.util.Objects;

/** The two routes that anybody may call. */
@Path("")
@Dependent
public class ServerResource {
  private final Services services;

  @Inject
  public ServerResource(Services services) {
    this.services = services;
  }

  @GET
  @Path("health")
  @Open
  public Response health() {
    services.checkReady();
    return Response.ok(new Reply<>(Messages.HEALTH, Health.OK), Reply.JSON).build();
  }

  @GET
  @Path("openapi.json")
  @Produces(Reply.JSON)
  @Open
  public InputStream openApi() {
    return Objects.requireNonNull(ServerResource.class.getResourceAsStream("openapi.json"));
  }
}
