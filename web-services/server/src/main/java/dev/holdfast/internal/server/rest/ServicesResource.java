package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.engine.space.DiskReserve;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.protocol.message.service.ServiceList;
import dev.holdfast.internal.protocol.message.service.ServiceSettings;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.access.Tokens;
import dev.holdfast.internal.server.cluster.BalancingHold;
import dev.holdfast.internal.server.cluster.Cluster;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.PUT;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.SecurityContext;
import java.io.IOException;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Creates, describes and deletes services. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class ServicesResource {
  @Inject Services services;
  @Inject ServiceDescriptions descriptions;
  @Inject Optional<Cluster> cluster;
  @Inject LongCalls longCalls;
  @Inject Tokens tokens;
  @Inject DiskReserve reserve;

  @GET
  @Needs(value = Role.READER, on = Needs.Scope.OWN)
  public Reply<ServiceList> list(@Context SecurityContext security) {
    return new Reply<>(
        Messages.SERVICE_LIST,
        new ServiceList(descriptions.visibleTo(AdmittedRequest.of(security)), services.storages()));
  }

  @GET
  @Path("{name}")
  @Needs(Role.READER)
  public Reply<ServiceDescription> get(@BeanParam ServiceAddress address) {
    address.checkEpoch(services);
    return new Reply<>(Messages.SERVICE, descriptions.of(address.name(), address.call()));
  }

  @PUT
  @Path("{name}")
  @Needs(value = Role.ADMIN, audit = "create service")
  public Response create(@BeanParam ServiceAddress address, Body body) throws IOException {
    address.checkEpoch(services);
    ServiceSettings settings = body.read(Messages.SERVICE_SETTINGS);
    PeerEndpoint upstream = settings.upstream();
    Reply<ServiceDescription> service;
    try (BalancingHold hold = BalancingHold.of(address.name(), cluster)) {
      Services.Creation creation =
          upstream == null
              ? services.create(address.name(), settings.storage(), settings.partitionSize())
              : longCalls.transfer(
                  () -> services.createRelay(address.name(), settings.storage(), upstream));
      service = get(address);
      if (creation == Services.Creation.EXISTED) {
        return Response.ok(service).build();
      }
    }
    cluster.ifPresent(nodes -> nodes.spread(address.name()));
    // The answer names no node, since the service may have left this one already.
    return new Reply<>(Messages.SERVICE, service.message().on(null)).createdAt(address.location());
  }

  @POST
  @Path("{name}/load")
  @Needs(value = Role.ADMIN, audit = "load service")
  public Reply<ServiceDescription> load(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    address.checkEpoch(services);
    body.read(Messages.NO_OPTIONS);
    services.load(address.name());
    return new Reply<>(Messages.SERVICE, descriptions.of(address.name()));
  }

  @POST
  @Path("{name}/unload")
  @Needs(value = Role.ADMIN, audit = "unload service")
  public Reply<ServiceDescription> unload(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    address.checkEpoch(services);
    body.read(Messages.NO_OPTIONS);
    services.unload(address.name());
    return new Reply<>(Messages.SERVICE, descriptions.of(address.name()));
  }

  @DELETE
  @Path("{name}")
  @Needs(value = Role.ADMIN, audit = "delete service")
  public void delete(
      @BeanParam ServiceAddress address,
      @QueryParam("seq") @Nullable String seq,
      @QueryParam("revokeTokens") @Nullable String revokeTokens) {
    OptionalLong last = ChangeFilter.seq("seq", seq);
    if (revokeTokens != null && !Set.of("true", "false").contains(revokeTokens)) {
      throw StoreException.invalid(
          "revokeTokens is " + StoreException.quote(revokeTokens) + "; it must be true or false");
    }
    try {
      deleteEvenIfFull(address, last);
    } catch (StoreException e) {
      // This may repeat a request that ended between the deletion and the revocation.
      if (e.code() == ErrorCode.NOT_FOUND && "true".equals(revokeTokens)) {
        revokeTokens(address);
      }
      throw e;
    }
    if ("true".equals(revokeTokens)) {
      revokeTokens(address);
    }
  }

  private void revokeTokens(ServiceAddress address) {
    address.call().describe("tokens revoked: " + tokens.revokeAll(address.name().text()));
  }

  private void deleteEvenIfFull(ServiceAddress address, OptionalLong last) {
    try {
      delete(address, last);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.STORAGE_FULL);
      reserve.spendAll();
      services.doUpkeep();
      delete(address, last);
    }
  }

  private void delete(ServiceAddress address, OptionalLong last) {
    Runnable sameEpoch = () -> address.checkEpoch(services);
    if (last.isPresent()) {
      services.deleteAt(address.name(), last.getAsLong(), sameEpoch);
    } else {
      services.delete(address.name(), sameEpoch);
    }
  }
}
