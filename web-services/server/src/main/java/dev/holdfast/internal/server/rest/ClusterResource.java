package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.service.NodeList;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.cluster.Cluster;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.SecurityContext;
import java.util.List;
import java.util.Optional;

/** Shows and steers the nodes. */
@Path("")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class ClusterResource {
  @Inject Optional<Cluster> cluster;

  @GET
  @Path("nodes")
  @Needs(value = Role.ADMIN, on = Needs.Scope.SERVER)
  public Reply<NodeList> list() {
    return new Reply<>(
        Messages.NODE_LIST, cluster.map(Cluster::describe).orElse(new NodeList(List.of())));
  }

  @POST
  @Path("nodes/{id}/drain")
  @Needs(value = Role.ADMIN, on = Needs.Scope.SERVER, audit = "drain node")
  public void drain(@Context SecurityContext security, @PathParam("id") String id) {
    AdmittedRequest.of(security).describe(StoreException.quote(id));
    require(cluster).drain(id);
  }

  @POST
  @Path("nodes/{id}/resume")
  @Needs(value = Role.ADMIN, on = Needs.Scope.SERVER, audit = "resume node")
  public void resume(@Context SecurityContext security, @PathParam("id") String id) {
    AdmittedRequest.of(security).describe(StoreException.quote(id));
    require(cluster).resume(id);
  }

  static Cluster require(Optional<Cluster> cluster) {
    return cluster.orElseThrow(
        () ->
            StoreException.notFound(
                "this server has no nodes; start each with the same --database"));
  }
}
