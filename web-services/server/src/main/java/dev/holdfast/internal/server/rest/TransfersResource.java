package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.file.Documents;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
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
import org.jspecify.annotations.Nullable;

/** Streams graph files and documents in and out. */
@Path("services")
@Dependent
public class TransfersResource {
  private interface Export {
    void write(Snapshot snapshot, OutputStream out) throws IOException;
  }

  @Inject Services services;
  @Inject ServiceAccess access;
  @Inject LongCalls longCalls;

  @POST
  @Path("{name}/import")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(value = Role.WRITER, audit = "import")
  public Reply<ImportResult> importFile(
      @BeanParam ServiceAddress address, @QueryParam("root") @Nullable String root, Body body)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      InputStream file = body.file(service.use()::checkNotRecalled);
      return new Reply<>(
          Messages.IMPORT_RESULT,
          longCalls.transfer(
              () ->
                  root == null
                      ? GraphFiles.importInto(
                          service, file, body.share(), GraphFiles.Census.of(service.use().store()))
                      : Documents.importInto(service, root, file, body.share())));
    }
  }

  /** Ignores {@code Accept}, which many clients set to JSON for every request. */
  @GET
  @Path("{name}/export")
  @Needs(value = Role.READER, audit = "export")
  public Response export(@BeanParam ServiceAddress address, @Context HttpServletResponse response) {
    address.checkAvailable(services);
    return download(address, response, GraphFiles::export).type(GraphFiles.MEDIA_TYPE).build();
  }

  @GET
  @Path("{name}/roots/{root}/document")
  @Produces(Reply.JSON)
  @Needs(Role.READER)
  public Response document(
      @BeanParam ServiceAddress address,
      @PathParam("root") String root,
      @Context HttpServletResponse response) {
    try (ServiceUse use = address.borrow(services);
        Snapshot snapshot = use.store().snapshot()) {
      Documents.root(snapshot, root);
    }
    return download(address, response, (snapshot, out) -> Documents.export(snapshot, root, out))
        .build();
  }

  // The body borrows the service itself, since HEAD skips the body and would leak an earlier use.
  private Response.ResponseBuilder download(
      ServiceAddress address, HttpServletResponse response, Export export) {
    return Response.ok(
        new Download(
            response,
            out ->
                longCalls.transfer(
                    () -> {
                      try (ServiceUse use = address.borrow(services);
                          ReadMeter.Account heap = address.meter(services, ReadMeter.Use.STREAMS);
                          Snapshot snapshot = use.store().snapshot()) {
                        export.write(snapshot, address.whileAllowed(use, out));
                        return snapshot.seq();
                      }
                    })));
  }
}
