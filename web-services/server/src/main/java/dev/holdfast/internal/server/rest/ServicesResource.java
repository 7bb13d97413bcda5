package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.ServiceDescription;
import dev.holdfast.internal.protocol.message.ServiceList;
import dev.holdfast.internal.protocol.message.ServiceSettings;
import dev.holdfast.internal.server.catalog.CatalogEntry;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.UriInfo;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** Creates, describes and deletes services. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class ServicesResource {
  private final Services services;

  @Inject
  public ServicesResource(Services services) {
    this.services = services;
  }

  @GET
  public Reply<ServiceList> list() {
    List<ServiceDescription> all = new ArrayList<>();
    for (CatalogEntry entry : services.list()) {
      try (Loan loan = services.borrow(entry.name())) {
        all.add(Descriptions.of(services, loan));
      } catch (StoreException e) {
        if (e.code() != ErrorCode.NOT_FOUND) {
          all.add(
              ServiceDescription.failed(
                  entry.name().text(), entry.location().storage(), e.getMessage()));
        }
      }
    }
    return new Reply<>(Messages.SERVICE_LIST, new ServiceList(all));
  }

  @GET
  @Path("{name}")
  public Reply<ServiceDescription> get(@BeanParam ServiceAddress address) {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(Messages.SERVICE, Descriptions.of(services, loan));
    }
  }

  @PUT
  @Path("{name}")
  public Response create(@BeanParam ServiceAddress address, @Context UriInfo uri, Body body)
      throws IOException {
    address.checkEpoch(services);
    ServiceSettings settings = body.read(Messages.SERVICE_SETTINGS);
    Response.ResponseBuilder response =
        switch (services.create(address.name(), settings.storage(), settings.partitionSize())) {
          case CREATED -> Response.created(uri.getAbsolutePath());
          case EXISTED -> Response.ok();
        };
    return response.entity(get(address)).build();
  }

  @DELETE
  @Path("{name}")
  public void delete(@BeanParam ServiceAddress address, @QueryParam("seq") @Nullable String seq) {
    OptionalLong last = Interest.seq("seq", seq);
    Runnable sameEpoch = () -> address.checkEpoch(services);
    if (last.isPresent()) {
      services.deleteAt(address.name(), last.getAsLong(), sameEpoch);
    } else {
      services.delete(address.name(), sameEpoch);
    }
  }
}
