package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.blob.BlobInput;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.graph.NewBlob;
import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Problems;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.StreamingOutput;
import java.io.IOException;
import java.io.OutputStream;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Streams blobs in and out. */
@Path("services")
@Dependent
public class BlobsResource {
  private static final String CONTENT_RANGE = "Content-Range";
  private static final int BUFFER_BYTES = 64 << 10;

  /** Where the route has found a blob. */
  private record Source(GuardedService service, ChosenState state, long id) {}

  @Inject Services services;
  @Inject ServiceAccess access;
  @Inject LongCalls longCalls;

  @POST
  @Path("{name}/blobs")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(Role.WRITER)
  public Response upload(
      @BeanParam ServiceAddress address,
      @QueryParam("root") @Nullable String root,
      @QueryParam("replica") @Nullable String replica,
      @QueryParam("note") @Nullable String note,
      Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      service.setNote(note);
      BlobUpload upload = new BlobUpload(service, body.bytes(service.use()::checkNotRecalled));
      NewBlob blob = longCalls.transfer(() -> upload.commit(root, replica));
      return new Reply<>(Messages.NEW_BLOB, blob).createdAt(address.locationBelow(blob.id()));
    }
  }

  @POST
  @Path("{name}/transactions/{id}/blobs")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(Role.WRITER)
  public Reply<NewBlob> stage(
      @BeanParam ServiceAddress address, @PathParam("id") String transaction, Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      BlobUpload upload = new BlobUpload(service, body.bytes(service.use()::checkNotRecalled));
      return new Reply<>(Messages.NEW_BLOB, longCalls.transfer(() -> upload.stage(transaction)));
    }
  }

  /** Ignores {@code Accept}, and never sends a blob as a type that a browser would run. */
  @GET
  @Path("{name}/blobs/{id}")
  @Needs(Role.READER)
  public Response download(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @BeanParam ChosenState state,
      @HeaderParam("Range") @Nullable String range,
      @HeaderParam("If-Range") @Nullable String ifRange,
      @HeaderParam(HttpHeaders.IF_NONE_MATCH) @Nullable String ifNoneMatch,
      @Context HttpServletRequest request) {
    try (ReadMeter.Account heap = access.meter(address);
        GuardedService service = access.enter(address)) {
      Graph graph = state.fetch(service, FetchRequest.of(WireIds.parse(id)));
      StoredObject header = graph.objects().get(0);
      BlobForm blob = formOf(header);
      String moment = state.isLatest() ? "" : "-at-" + graph.seq();
      GraphTag tag =
          new GraphTag(graph.epoch() + "-" + header.id() + "-" + header.version() + moment);
      Source source = new Source(service, state.fixedAt(graph.seq()), header.id());
      String quoted = '"' + tag.value() + '"';
      if (tag.isAmong(ifNoneMatch)) {
        return Response.notModified(tag.value()).build();
      }
      boolean isSameBlob = ifRange == null || ifRange.strip().equals(quoted);
      ByteRange asked = range != null && isSameBlob ? ByteRange.parse(range, blob.size()) : null;
      if (asked != null && asked.length() == 0) {
        return unsatisfiable(blob);
      }
      ByteRange part = asked == null ? new ByteRange(0, blob.size()) : asked;
      StreamingOutput content =
          out -> longCalls.transfer(() -> send(address, source, blob, part, out));
      return status(asked, blob)
          // Jersey runs HEAD as GET, and would read the whole blob only to drop it.
          .entity(request.getMethod().equals(HttpMethod.HEAD) ? null : content)
          .type(MediaType.APPLICATION_OCTET_STREAM)
          .tag(tag.value())
          .header(HttpHeaders.CONTENT_LENGTH, part.length())
          .header("Accept-Ranges", "bytes")
          // A servlet cannot abort, so only a closed connection tells the client of a short body.
          .header(
              "Connection",
              part.start() / blob.chunkSize() < (part.end() - 1) / blob.chunkSize()
                  ? "close"
                  : null)
          .build();
    }
  }

  private static BlobForm formOf(StoredObject header) {
    if (header.type().equals(BlobForm.TYPE) && header.fields().containsKey(History.ERASED)) {
      throw StoreException.expired("the blob " + header.id() + " has been erased");
    }
    return BlobForm.of(header);
  }

  private static Response.ResponseBuilder status(@Nullable ByteRange asked, BlobForm blob) {
    return asked == null
        ? Response.ok()
        : Response.status(Response.Status.PARTIAL_CONTENT)
            .header(
                CONTENT_RANGE,
                "bytes " + asked.start() + "-" + (asked.end() - 1) + "/" + blob.size());
  }

  private static Response unsatisfiable(BlobForm blob) {
    String detail = "the range names none of the " + blob.size() + " bytes of this blob";
    return Response.fromResponse(Problems.response(Problem.of(416, ErrorCode.INVALID, detail)))
        .header(CONTENT_RANGE, "bytes */" + blob.size())
        .build();
  }

  // Borrows the service again, because this runs after the route has returned.
  private long send(
      ServiceAddress address, Source source, BlobForm blob, ByteRange part, OutputStream answer)
      throws IOException {
    try (GuardedService service = source.service().again();
        ReadMeter.Account heap = address.meter(services, ReadMeter.Use.STREAMS);
        Snapshot snapshot = source.state().openIn(service);
        BlobInput<Long> in =
            new BlobInput<>(
                blob.size(),
                blob.chunkSize(),
                blob.chunks(),
                ids -> fetch(source, service.use(), snapshot, ids),
                e -> e)) {
      snapshot.read(source.id());
      in.moveTo(part.start());
      OutputStream out = address.whileAllowed(service.use(), answer);
      byte[] buffer = new byte[BUFFER_BYTES];
      for (long left = part.length(); left > 0; ) {
        int count = in.read(buffer, 0, (int) Math.min(buffer.length, left));
        out.write(buffer, 0, count);
        // Commits the response, so that no problem can follow as if it were more of the blob.
        out.flush();
        left -= count;
      }
      return part.length();
    }
  }

  /** The snapshot keeps the chunks alive. The latest are read outside it, in case it expires. */
  private static List<Map<String, Value>> fetch(
      Source source, ServiceUse use, Snapshot snapshot, List<Long> chunks) {
    FetchRequest request = FetchRequest.of(chunks);
    Graph graph = source.state().isLatest() ? use.store().fetch(request) : snapshot.fetch(request);
    return graph.objects().stream().map(StoredObject::fields).toList();
  }
}
