package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.http.EventStream;
import dev.holdfast.internal.server.http.LongCalls;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.fetch.Changes;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.servlet.http.HttpServletRequest;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.HttpMethod;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.container.AsyncResponse;
import jakarta.ws.rs.container.Suspended;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.MediaType;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.time.Duration;
import java.util.OptionalLong;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Tells clients what has changed. A waiting client takes no thread and no {@code ServiceUse}: the
 * wait belongs to the store, and ends when the store closes.
 */
@Path("services")
@ApplicationScoped
public class ChangesResource {
  private static final String LAST_EVENT = "Last-Event-ID";
  private static final int KEEP_ALIVE_SECONDS = 15;

  @Inject ServiceAccess access;
  @Inject LongCalls longCalls;

  @GET
  @Path("{name}/changes")
  @Produces({Reply.JSON, Reply.CBOR})
  @Needs(Role.READER)
  public void changes(
      @BeanParam ServiceAddress address,
      @BeanParam ChangeFilter filter,
      @Suspended AsyncResponse response) {
    try (GuardedService service = access.enter(address)) {
      long since = filter.since().orElseGet(() -> service.info().seq());
      longCalls.answer(
          response,
          Messages.CHANGES,
          changes(service, since, filter.replica, filter.patience(0, 0)));
    }
  }

  /** Ignores {@code Accept}, as an export does. */
  @GET
  @Path("{name}/events")
  @Needs(Role.READER)
  public void events(
      @BeanParam ServiceAddress address,
      @BeanParam ChangeFilter filter,
      @HeaderParam(LAST_EVENT) @Nullable String lastEvent,
      @Context HttpServletRequest request,
      @Suspended AsyncResponse response)
      throws IOException {
    try (GuardedService service = access.enter(address)) {
      Duration silence = filter.patience(1, KEEP_ALIVE_SECONDS);
      String replica = filter.replica;
      // A browser that reconnects repeats the query, so the header must win.
      OptionalLong known =
          lastEvent == null || lastEvent.isEmpty()
              ? filter.since()
              : ChangeFilter.seq(LAST_EVENT, lastEvent);
      long since = known.orElseGet(() -> service.info().seq());
      // The first poll does not wait, so a bad request gets its status and a good one its headers
      // at once.
      CompletableFuture<Changes> missed =
          longCalls.admitWait(() -> service.changes(since, replica, Duration.ZERO));
      if (request.getMethod().equals(HttpMethod.HEAD)) {
        response.resume(Response.ok().type(MediaType.SERVER_SENT_EVENTS).build());
        return;
      }
      EventStream stream = new EventStream(request.getAsyncContext(), response);
      if (known.isEmpty()) {
        stream.position(since);
      }
      new ChangeSubscription(
              seq -> poll(service, seq, replica, silence), stream, longCalls.answerers())
          .relay(missed);
    }
  }

  private CompletableFuture<Changes> poll(
      GuardedService first, long since, @Nullable String replica, Duration wait) {
    try (GuardedService service = first.again()) {
      return changes(service, since, replica, wait);
    }
  }

  private CompletableFuture<Changes> changes(
      GuardedService service, long since, @Nullable String replica, Duration wait) {
    return wait.isZero()
        ? service.changes(since, replica, wait)
        : longCalls.admitWait(() -> service.changes(since, replica, wait));
  }
}
