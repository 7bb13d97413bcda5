package dev.holdfast.internal.server.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.Problem;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.ws.rs.WebApplicationException;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.HttpHeaders;
import jakarta.ws.rs.core.Request;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.UriInfo;
import jakarta.ws.rs.ext.ExceptionMapper;
import jakarta.ws.rs.ext.Provider;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.util.TreeSet;
import java.util.concurrent.CompletionException;

/** Turns every failure of a request into a problem answer. Thread-safe. */
@Provider
public class Problems implements ExceptionMapper<Throwable> {
  static final String CHALLENGE = "Bearer realm=\"holdfast\"";

  private static final System.Logger LOG = System.getLogger(Problems.class.getName());

  @Context UriInfo uri;
  @Context Request request;

  @Override
  public Response toResponse(Throwable failure) {
    if (failure instanceof WebApplicationException refusal
        && refusal.getResponse().getStatus() < 500) {
      return ofRouting(refusal.getResponse());
    }
    return response(of(failure));
  }

  /** Logs a failure that is the server's fault, and hides its internals from the client. */
  public static Problem of(Throwable failure) {
    if (failure instanceof CompletionException && failure.getCause() != null) {
      return of(failure.getCause());
    }
    if (failure instanceof StoreException known) {
      Problem problem = Problem.of(known);
      if (problem.status() == 500) {
        LOG.log(Level.ERROR, "a request failed", known);
      }
      return problem;
    }
    if (failure instanceof IOException) {
      // Storage reports its own failures as StoreException, so this is the connection.
      LOG.log(Level.DEBUG, "a connection failed", failure);
      return Problem.of(
          StoreException.invalid(
              "the connection ended or stalled in the middle of the request; send it again"));
    }
    LOG.log(Level.ERROR, "a request failed unexpectedly", failure);
    if (failure instanceof OutOfMemoryError) {
      // Not 503, which would promise that a commit was not applied.
      return Problem.of(
          500,
          ErrorCode.INTERNAL,
          "the server ran out of heap; ask for fewer large objects at a time, or give it a larger -Xmx");
    }
    return Problem.of(
        500, ErrorCode.INTERNAL, "an unexpected fault in the server; its log has the cause");
  }

  static Problem noRoute(String path) {
    return Problem.of(
        404,
        ErrorCode.NOT_FOUND,
        "there is no route "
            + StoreException.quote(path)
            + "; /api/v1/openapi.json lists the routes");
  }

  public static Response response(Problem problem) {
    Response.ResponseBuilder response =
        Response.status(problem.status())
            .type(Problem.MEDIA_TYPE)
            .entity(new Reply<>(Messages.PROBLEM, problem));
    if (problem.status() == 401) {
      response.header(HttpHeaders.WWW_AUTHENTICATE, CHALLENGE);
    }
    if (problem.status() == 429 || problem.status() == 503) {
      response.header(HttpHeaders.RETRY_AFTER, "1");
    }
    return response.build();
  }

  private Response ofRouting(Response refusal) {
    int status = refusal.getStatus();
    if (status == 404) {
      return response(noRoute(uri.getRequestUri().getRawPath()));
    }
    String detail =
        switch (status) {
          case 405 ->
              "this route has no method "
                  + StoreException.quote(request.getMethod())
                  + "; use "
                  + String.join(", ", new TreeSet<>(refusal.getAllowedMethods()));
          case 406 ->
              "the header Accept allows nothing that this route sends; allow application/json, or application/cbor where the route has it";
          default -> "the request is malformed; check its address and its headers";
        };
    return Response.fromResponse(response(Problem.of(status, Problem.codeOf(status), detail)))
        .header(HttpHeaders.ALLOW, refusal.getHeaderString(HttpHeaders.ALLOW))
        .build();
  }
}
