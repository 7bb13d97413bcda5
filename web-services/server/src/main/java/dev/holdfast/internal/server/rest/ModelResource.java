package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.service.ModelSettings;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import java.io.IOException;

/** Shows and sets the least model version that a service demands of programs. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@ApplicationScoped
public class ModelResource {
  @Inject ServiceAccess access;

  @GET
  @Path("{name}/model")
  @Needs(Role.READER)
  public Reply<ModelSettings> show(@BeanParam ServiceAddress address) {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(Messages.MODEL, new ModelSettings(service.leastModel()));
    }
  }

  @PUT
  @Path("{name}/model")
  @Needs(value = Role.ADMIN, audit = "demand model")
  public Reply<ModelSettings> demand(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      ModelSettings settings = body.read(Messages.MODEL);
      address.call().describe("least version " + settings.leastVersion());
      service.demandModel(settings.leastVersion());
      return new Reply<>(Messages.MODEL, settings);
    }
  }
}
