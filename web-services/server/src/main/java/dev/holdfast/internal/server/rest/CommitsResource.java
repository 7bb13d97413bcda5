package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.graph.TransactionList;
import dev.holdfast.internal.protocol.message.graph.TransactionRequest;
import dev.holdfast.internal.server.access.Needs;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.history.AsOf;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Response;
import java.io.IOException;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Commits: at once, in a series or in a transaction. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@ApplicationScoped
public class CommitsResource {
  private static final String KEY = "Idempotency-Key";

  @Inject ServiceAccess access;

  @POST
  @Path("{name}/commit")
  @Needs(Role.WRITER)
  public Reply<CommitResult> commit(
      @BeanParam ServiceAddress address, @HeaderParam(KEY) @Nullable String key, Body body)
      throws IOException {
    try (GuardedService service = access.enterToCommit(address)) {
      return new Reply<>(
          Messages.COMMIT_RESULT,
          service.commit(address.withEpoch(body.read(Messages.CHANGE_SET)), key));
    }
  }

  @POST
  @Path("{name}/commits")
  @Needs(Role.WRITER)
  public Reply<List<CommitResult>> commitAll(@BeanParam ServiceAddress address, Body body)
      throws IOException {
    try (GuardedService service = access.enterToCommit(address)) {
      List<KeyedCommit> series =
          body.read(Messages.SERIES).stream()
              .map(each -> new KeyedCommit(each.key(), address.withEpoch(each.changes())))
              .toList();
      return new Reply<>(Messages.SERIES_RESULTS, service.commitAll(series));
    }
  }

  @GET
  @Path("{name}/transactions")
  @Needs(Role.ADMIN)
  public Reply<TransactionList> list(@BeanParam ServiceAddress address) {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(
          Messages.TRANSACTION_LIST,
          TransactionList.of(service.use().store().transactions(), service::nameOf));
    }
  }

  @POST
  @Path("{name}/transactions")
  @Needs(Role.READER)
  public Response begin(@BeanParam ServiceAddress address, Body body) throws IOException {
    try (GuardedService service = access.enter(address)) {
      TransactionRequest request = body.read(Messages.TRANSACTION_REQUEST);
      AsOf state = request.asOf();
      Transaction transaction =
          state == null
              ? service.begin(request.lease(), request.cachedUpTo())
              : service.begin(request.lease(), state);
      return new Reply<>(Messages.TRANSACTION, transaction)
          .createdAt(address.locationBelow(transaction.id()));
    }
  }

  @POST
  @Path("{name}/transactions/{id}/stage")
  @Needs(Role.WRITER)
  public Reply<Map<String, Long>> stage(
      @BeanParam ServiceAddress address, @PathParam("id") String id, Body body) throws IOException {
    try (GuardedService service = access.enter(address)) {
      return new Reply<>(Messages.STAGE_ANSWER, service.stage(id, body.read(Messages.CHANGE_SET)));
    }
  }

  @POST
  @Path("{name}/transactions/{id}/commit")
  @Needs(Role.WRITER)
  public Reply<CommitResult> commitTransaction(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @HeaderParam(KEY) @Nullable String key,
      Body body)
      throws IOException {
    try (GuardedService service = access.enterToCommit(address)) {
      return new Reply<>(
          Messages.COMMIT_RESULT,
          service.commit(id, address.withEpoch(body.read(Messages.CHANGE_SET)), key));
    }
  }

  @DELETE
  @Path("{name}/transactions/{id}")
  @Needs(Role.READER)
  public void rollback(@BeanParam ServiceAddress address, @PathParam("id") String id) {
    try (GuardedService service = access.enter(address)) {
      service.endTransaction(id);
    }
  }
}
