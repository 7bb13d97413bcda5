package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.file.Documents;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.graph.RootList;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.fetch.UnlinkedQuery;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Request;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.Variant;
import java.io.IOException;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Reads roots and graphs. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@ApplicationScoped
public class GraphsResource {
  @Inject ServiceAccess access;
  @Inject LongCalls longCalls;

  @GET
  @Path("{name}/roots")
  @Needs(Role.READER)
  public Reply<RootList> roots(@BeanParam ServiceAddress address, @BeanParam ChosenState state) {
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address);
        Snapshot snapshot = state.openIn(service)) {
      return new Reply<>(
          Messages.ROOTS,
          new RootList(snapshot.seq(), snapshot.read(StoredObject.ROOTS_ID).fields()));
    }
  }

  @GET
  @Path("{name}/roots/{root}")
  @Needs(Role.READER)
  public Response root(
      @BeanParam ServiceAddress address,
      @PathParam("root") String root,
      @BeanParam GraphExtent extent,
      @BeanParam ChosenState state,
      @HeaderParam(HttpHeaders.IF_NONE_MATCH) @Nullable String known,
      @Context Request request) {
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address);
        Snapshot snapshot = state.openIn(service)) {
      Value value = Documents.root(snapshot, root);
      Graph graph =
          service.meters().fetch(() -> snapshot.fetch(extent.from(Values.referencedIds(value))));
      return state.isLatest() ? tagged(graph, known, request) : untagged(graph);
    }
  }

  @GET
  @Path("{name}/objects/{id}")
  @Needs(Role.READER)
  public Response object(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @BeanParam GraphExtent extent,
      @BeanParam ChosenState state,
      @HeaderParam(HttpHeaders.IF_NONE_MATCH) @Nullable String known,
      @Context Request request) {
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address)) {
      Graph graph = state.fetch(service, extent.from(List.of(WireIds.parse(id))));
      return state.isLatest() ? tagged(graph, known, request) : untagged(graph);
    }
  }

  @POST
  @Path("{name}/fetch")
  @Produces({Reply.JSON, Reply.CBOR, Reply.PACKED})
  @Needs(Role.READER)
  public Reply<Graph> fetch(@BeanParam ServiceAddress address, Body body) throws IOException {
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address)) {
      FetchRequest request = body.read(Messages.FETCH_REQUEST);
      // The answer may need the whole heap pool.
      body.share().release();
      return new Reply<>(Messages.GRAPH, service.fetch(request));
    }
  }

  @POST
  @Path("{name}/unlinked")
  @Needs(Role.READER)
  public Reply<List<Long>> unlinked(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      UnlinkedQuery query = body.read(Messages.UNLINKED_REQUEST);
      // A sync waits for this search, so it must not queue behind a verification.
      return new Reply<>(Messages.UNLINKED, longCalls.transfer(() -> service.unlinked(query)));
    }
  }

  /** An erasure changes a past version but not its number, so no cache may keep the past. */
  private static Response untagged(Graph graph) {
    return Response.ok(new Reply<>(Messages.GRAPH, graph)).build();
  }

  private static Response tagged(Graph graph, @Nullable String known, Request request) {
    Variant chosen =
        request.selectVariant(
            Variant.mediaTypes(
                    MediaType.APPLICATION_JSON_TYPE, MediaType.valueOf(Encoding.CBOR.mediaType()))
                .build());
    MediaType type = chosen == null ? MediaType.APPLICATION_JSON_TYPE : chosen.getMediaType();
    GraphTag tag = GraphTag.of(graph, type);
    return tag.isAmong(known)
        ? Response.notModified(tag.header()).build()
        : Response.ok(new Reply<>(Messages.GRAPH, graph), type).tag(tag.header()).build();
  }
}
