package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.graph.PackedGraphs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Heartbeat;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Problems;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.SetStatus;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Request;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.Variant;
import java.io.IOException;
import java.util.List;

/** Searches, and describes indexed sets. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@ApplicationScoped
public class QueriesResource {
  private static final List<Variant> FORMS =
      Variant.mediaTypes(
              MediaType.APPLICATION_JSON_TYPE,
              MediaType.valueOf(Encoding.CBOR.mediaType()),
              MediaType.valueOf(PackedGraphs.MEDIA_TYPE))
          .build();

  @Inject ServiceAccess access;
  @Inject LongCalls longCalls;

  @POST
  @Path("{name}/query")
  @Produces({Reply.JSON, Reply.CBOR, Reply.PACKED})
  @Needs(Role.READER)
  public Response query(
      @BeanParam ServiceAddress address,
      Body body,
      @Context Request request,
      @Context HttpServletResponse response)
      throws IOException {
    // A long search names its encoding before Jakarta REST would choose one.
    Variant chosen = request.selectVariant(FORMS);
    MediaType form = chosen == null ? MediaType.APPLICATION_JSON_TYPE : chosen.getMediaType();
    String type = form.getType() + "/" + form.getSubtype();
    Heartbeat caller = new Heartbeat(response, type, longCalls);
    try (caller;
        ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address)) {
      QueryRequest query = body.read(Messages.QUERY_REQUEST);
      // The answer may need the whole heap pool.
      body.share().release();
      QueryResult result = service.query(query, caller.checking(service::checkStillAllowed));
      return Response.ok(new Reply<>(Messages.QUERY_RESULT, result), type).build();
    } catch (RuntimeException | Error e) {
      if (!caller.hasBegun()) {
        throw e;
      }
      Problem problem = Problems.of(e);
      caller.fail(problem);
      // A status is sent already, so this one reaches only the metrics.
      return Response.status(problem.status()).build();
    }
  }

  @POST
  @Path("{name}/members")
  @Needs(Role.READER)
  public Reply<Members> members(@BeanParam ServiceAddress address, Body body) throws IOException {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(Messages.MEMBERS, service.members(body.read(Messages.MEMBERS_REQUEST)));
    }
  }

  @GET
  @Path("{name}/objects/{id}/indexes")
  @Needs(Role.READER)
  public Reply<SetStatus> indexes(@BeanParam ServiceAddress address, @PathParam("id") String id) {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(Messages.SET_STATUS, service.indexes(WireIds.parse(id)));
    }
  }
}
