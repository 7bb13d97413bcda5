package dev.holdfast.internal.protocol.http;

import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.graph.TransactionRequest;
import dev.holdfast.internal.protocol.message.history.HistorySettings;
import dev.holdfast.internal.protocol.message.history.TagRequest;
import dev.holdfast.internal.protocol.message.history.WindowDescription;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.internal.store.history.HistoryWindow;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import java.time.Duration;
import java.util.List;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The history of a service on a server. Thread-safe. */
final class HttpHistory implements History {
  private final HttpObjectService service;

  HttpHistory(HttpObjectService service) {
    this.service = service;
  }

  @Override
  public HistoryWindow window() {
    return withTags(call(Request.of("GET", "/commits/settings"), Messages.WINDOW));
  }

  @Override
  public HistoryWindow keep(Duration keep) {
    return withTags(
        call(
            Request.of("PUT", "/commits/settings")
                .withBody(Encoding.CBOR, Messages.HISTORY_SETTINGS, HistorySettings.of(keep)),
            Messages.WINDOW));
  }

  private HistoryWindow withTags(WindowDescription window) {
    return window.toWindow(call(Request.of("GET", "/tags"), Messages.TAG_LIST));
  }

  @Override
  public List<LoggedCommit> commits(CommitRange range) {
    String query = bound("after", range.after()) + bound("before", range.before());
    return call(Request.of("GET", "/commits?limit=" + range.limit() + query), Messages.LOG);
  }

  @Override
  public CommitChanges changesOf(long seq, @Nullable String after, int limit) {
    String query = "?limit=" + limit + (after == null ? "" : "&after=" + Request.encode(after));
    return call(Request.of("GET", "/commits/" + seq + query), Messages.COMMIT_CHANGES);
  }

  @Override
  public Versions versionsOf(long id, OptionalLong before, int limit) {
    String query = "?limit=" + limit + bound("before", before);
    return call(Request.of("GET", "/objects/" + id + "/versions" + query), Messages.VERSIONS);
  }

  private static String bound(String name, OptionalLong seq) {
    return seq.isPresent() ? "&" + name + "=" + seq.getAsLong() : "";
  }

  @Override
  public CommitResult undo(long seq, Provenance provenance, @Nullable String idempotencyKey) {
    Request request =
        Request.of("POST", "/commits/" + seq + "/undo")
            .withBody(Encoding.CBOR, Messages.UNDO_REQUEST, provenance)
            .withoutTimeout();
    return call(request.asCommit(idempotencyKey), Messages.COMMIT_RESULT);
  }

  @Override
  public boolean tag(String name, OptionalLong seq) {
    // A repeat could tag a later state, and would not tell that the tag is new.
    Request request =
        Request.of("PUT", "/tags/" + new AsOf.Tag(name))
            .withBody(Encoding.CBOR, Messages.TAG_REQUEST, TagRequest.of(seq))
            .withEffect(Request.Effect.ONCE);
    return send(request, answer -> answer.status() == 201);
  }

  @Override
  public void untag(String name) {
    send(
        Request.of("DELETE", "/tags/" + new AsOf.Tag(name)).withEffect(Request.Effect.ONCE),
        HttpAnswer::status);
  }

  @Override
  public boolean erase(long id, Provenance provenance) {
    String claim = provenance.author();
    String query = claim.isEmpty() ? "" : "?onBehalfOf=" + Request.encode(claim);
    return send(
        Request.of("DELETE", "/objects/" + id + "/versions" + query).withoutTimeout(),
        answer -> !answer.headers().containsKey(HttpAnswer.WARNING));
  }

  Transaction begin(Duration lease, AsOf state) {
    // A repeat at worst opens a transaction that nobody uses, and its lease ends it.
    return call(
        Request.of("POST", "/transactions")
            .withBody(
                Encoding.CBOR, Messages.TRANSACTION_REQUEST, TransactionRequest.of(lease, state))
            .withEffect(Request.Effect.REPEATABLE),
        Messages.TRANSACTION);
  }

  private <T> T call(Request request, MessageCodec<T> answer) {
    return send(request.accepting(Encoding.CBOR.mediaType()), reply -> reply.decode(answer));
  }

  private <T> T send(Request request, HttpAnswer.Reader<T> reader) {
    try {
      return service.send(request, reader);
    } catch (StoreException e) {
      if (FirstRelease.lacksRoute(e) || FirstRelease.lacksMember(e, "asOf")) {
        throw new StoreException(ErrorCode.INVALID, "this server keeps no history; update it", e);
      }
      throw e;
    }
  }
}
