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
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.Snapshot;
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
      Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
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
      @HeaderParam("Range") @Nullable String range,
      @HeaderParam("If-Range") @Nullable String ifRange,
      @HeaderParam(HttpHeaders.IF_NONE_MATCH) @Nullable String ifNoneMatch,
      @Context HttpServletRequest request) {
    try (ReadMeter.Account heap = access.meter(address);
        ServiceUse use = address.borrow(services)) {
      Graph graph = use.store().fetch(FetchRequest.of(WireIds.parse(id)));
      StoredObject header = graph.objects().get(0);
      BlobForm blob = BlobForm.of(header);
      GraphTag tag = new GraphTag(graph.epoch() + "-" + header.id() + "-" + header.version());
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
          out -> longCalls.transfer(() -> send(address, use, header.id(), blob, part, out));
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
      ServiceAddress address,
      ServiceUse earlier,
      long id,
      BlobForm blob,
      ByteRange part,
      OutputStream answer)
      throws IOException {
    try (ServiceUse use = earlier.again();
        ReadMeter.Account heap = address.meter(services, ReadMeter.Use.STREAMS);
        Snapshot snapshot = use.store().snapshot();
        BlobInput<Long> in =
            new BlobInput<>(
                blob.size(), blob.chunkSize(), blob.chunks(), ids -> fetch(use, ids), e -> e)) {
      // The snapshot keeps the chunks alive. They are read outside it, in case it expires.
      snapshot.read(id);
      in.moveTo(part.start());
      OutputStream out = address.whileAllowed(use, answer);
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

  private static List<Map<String, Value>> fetch(ServiceUse use, List<Long> chunks) {
    return use.store().fetch(FetchRequest.of(chunks)).objects().stream()
        .map(StoredObject::fields)
        .toList();
  }
}
