package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.TransactionList;
import dev.holdfast.internal.protocol.message.TransactionRequest;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.http.Body;
import dev.holdfast.internal.server.http.Reply;
import dev.holdfast.store.CommitResult;
import dev.holdfast.store.Transaction;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import jakarta.ws.rs.BeanParam;
import jakarta.ws.rs.DELETE;
import jakarta.ws.rs.GET;
import jakarta.ws.rs.HeaderParam;
import jakarta.ws.rs.POST;
import jakarta.ws.rs.Path;
import jakarta.ws.rs.PathParam;
import jakarta.ws.rs.Produces;
import jakarta.ws.rs.core.Context;
import jakarta.ws.rs.core.Response;
import jakarta.ws.rs.core.UriInfo;
import java.io.IOException;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Commits, at once or in a transaction. */
@Path("services")
@Produces({Reply.JSON, Reply.CBOR})
@Dependent
public class CommitsResource {
  private static final String KEY = "Idempotency-Key";

  private final Services services;

  @Inject
  public CommitsResource(Services services) {
    this.services = services;
  }

  @POST
  @Path("{name}/commit")
  public Reply<CommitResult> commit(
      @BeanParam ServiceAddress address, @HeaderParam(KEY) @Nullable String key, Body body)
      throws IOException {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(
          Messages.COMMIT_RESULT, loan.store().commit(body.read(Messages.CHANGE_SET), key));
    }
  }

  @GET
  @Path("{name}/transactions")
  public Reply<TransactionList> list(@BeanParam ServiceAddress address) {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(
          Messages.TRANSACTION_LIST, TransactionList.of(loan.store().transactions()));
    }
  }

  @POST
  @Path("{name}/transactions")
  public Response begin(@BeanParam ServiceAddress address, @Context UriInfo uri, Body body)
      throws IOException {
    try (Loan loan = address.borrow(services)) {
      TransactionRequest request = body.read(Messages.TRANSACTION_REQUEST);
      Transaction transaction = loan.store().begin(request.lease(), request.cachedUpTo());
      return Response.created(uri.getAbsolutePathBuilder().segment(transaction.id()).build())
          .entity(new Reply<>(Messages.TRANSACTION, transaction))
          .build();
    }
  }

  @POST
  @Path("{name}/transactions/{id}/stage")
  public Reply<Map<String, Long>> stage(
      @BeanParam ServiceAddress address, @PathParam("id") String id, Body body) throws IOException {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(
          Messages.STAGE_ANSWER, loan.store().stage(id, body.read(Messages.CHANGE_SET)));
    }
  }

  @POST
  @Path("{name}/transactions/{id}/commit")
  public Reply<CommitResult> commitTransaction(
      @BeanParam ServiceAddress address,
      @PathParam("id") String id,
      @HeaderParam(KEY) @Nullable String key,
      Body body)
      throws IOException {
    try (Loan loan = address.borrow(services)) {
      return new Reply<>(
          Messages.COMMIT_RESULT, loan.store().commit(id, body.read(Messages.CHANGE_SET), key));
    }
  }

  @DELETE
  @Path("{name}/transactions/{id}")
  public void rollback(@BeanParam ServiceAddress address, @PathParam("id") String id) {
    try (Loan loan = address.borrow(services)) {
      loan.store().rollback(id);
    }
  }
}
