package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.file.Documents;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.protocol.file.ImportedIndexes;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.protocol.report.Reports;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Download;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.fetch.Snapshot;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletResponse;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.QueryParam;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.io.InputStream;
import java.io.OutputStream;
import java.util.List;
import java.util.function.BooleanSupplier;
import org.jspecify.annotations.Nullable;

/** Streams graph files and documents in and out, and reports out. */
@Path("services")
@Dependent
public class TransfersResource {
  private interface Export {
    void write(Snapshot snapshot, BooleanSupplier isWanted, OutputStream out) throws IOException;
  }

  @Inject Services services;
  @Inject ServiceAccess access;
  @Inject LongCalls longCalls;

  @POST
  @Path("{name}/import")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(value = Role.WRITER, audit = "import")
  public Reply<ImportResult> importFile(
      @BeanParam ServiceAddress address,
      @QueryParam("root") @Nullable String root,
      @QueryParam("index") List<String> index,
      @QueryParam("note") @Nullable String note,
      Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      service.setNote(note);
      ImportedIndexes indexes = ImportedIndexes.of(index);
      InputStream file = body.file(service.use()::checkNotRecalled);
      return new Reply<>(
          Messages.IMPORT_RESULT,
          longCalls.transfer(
              () ->
                  root == null
                      ? GraphFiles.importInto(
                          service,
                          file,
                          indexes,
                          body.share(),
                          GraphFiles.Census.of(service.use().store()))
                      : Documents.importInto(service, root, file, indexes, body.share())));
    }
  }

  /** Ignores {@code Accept}, which many clients set to JSON for every request. */
  @GET
  @Path("{name}/export")
  @Needs(value = Role.READER, audit = "export")
  public Response export(
      @BeanParam ServiceAddress address,
      @QueryParam("type") @Nullable String type,
      @QueryParam("format") @Nullable String format,
      @BeanParam ChosenState state,
      @Context HttpServletResponse response) {
    // HEAD skips the body, which would find that the state is not kept.
    try (GuardedService service = access.enter(address)) {
      state.openIn(service).close();
    }
    if (type != null || format != null) {
      ReportRequest.Format form =
          format == null ? ReportRequest.Format.JSONL : ReportRequest.Format.named(format);
      return reportOf(address, state, response, ReportRequest.ofType(type, form, null));
    }
    return download(
            address, state, response, (snapshot, isWanted, out) -> GraphFiles.export(snapshot, out))
        .type(GraphFiles.MEDIA_TYPE)
        .build();
  }

  /** Ignores {@code Accept}, as an export does. */
  @POST
  @Path("{name}/report")
  @Needs(value = Role.READER, audit = "report")
  public Response report(
      @BeanParam ServiceAddress address, Body body, @Context HttpServletResponse response)
      throws IOException {
    address.checkAvailable(services);
    ReportRequest request = body.read(Messages.REPORT_REQUEST);
    return reportOf(address, ChosenState.of(request.transaction()), response, request);
  }

  private Response reportOf(
      ServiceAddress address,
      ChosenState state,
      HttpServletResponse response,
      ReportRequest request) {
    String charset = request.format() == ReportRequest.Format.CSV ? ";charset=utf-8" : "";
    return download(
            address,
            state,
            response,
            (snapshot, isWanted, out) -> {
              HeapPool.Share pages = longCalls.pool().share();
              try {
                // The rows need room in the pool too.
                pages.await(Math.min(request.pageBytes(), pages.limit() / 2));
                Reports.write(snapshot, request, isWanted, out);
              } finally {
                pages.release();
              }
            })
        .type(request.format().mediaType() + charset)
        .build();
  }

  @GET
  @Path("{name}/roots/{root}/document")
  @Produces(Reply.JSON)
  @Needs(Role.READER)
  public Response document(
      @BeanParam ServiceAddress address,
      @PathParam("root") String root,
      @BeanParam ChosenState state,
      @Context HttpServletResponse response) {
    try (GuardedService service = access.enter(address);
        Snapshot snapshot = state.openIn(service)) {
      Documents.root(snapshot, root);
    }
    return download(
            address,
            state,
            response,
            (snapshot, isWanted, out) -> Documents.export(snapshot, root, out))
        .build();
  }

  // The body borrows the service itself, since HEAD skips the body and would leak an earlier use.
  private Response.ResponseBuilder download(
      ServiceAddress address, ChosenState state, HttpServletResponse response, Export export) {
    return Response.ok(
        new Download(
            response,
            out ->
                longCalls.transfer(
                    () -> {
                      try (GuardedService service = access.enter(address);
                          ReadMeter.Account heap = address.meter(services, ReadMeter.Use.STREAMS);
                          Snapshot snapshot = state.openIn(service)) {
                        ServiceUse use = service.use();
                        export.write(
                            snapshot, address.whileAllowed(use), address.whileAllowed(use, out));
                        return snapshot.seq();
                      }
                    })));
  }
}
