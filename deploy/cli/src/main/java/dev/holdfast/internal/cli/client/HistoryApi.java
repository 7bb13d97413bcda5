package dev.holdfast.internal.cli.client;

import dev.holdfast.internal.protocol.http.HttpAnswer;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.graph.TransactionRequest;
import dev.holdfast.internal.protocol.message.history.HistorySettings;
import dev.holdfast.internal.protocol.message.history.TagList;
import dev.holdfast.internal.protocol.message.history.TagRequest;
import dev.holdfast.internal.protocol.message.history.WindowDescription;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import java.time.Duration;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The REST calls about one service's kept past. Thread-safe. */
public final class HistoryApi {
  /** A command that is killed leaves its transaction open for this long. */
  private static final Duration LEASE = Duration.ofMinutes(30);

  private final ServerApi server;
  private final HttpTransport transport;
  private final String path;

  HistoryApi(ServerApi server, HttpTransport transport, String path) {
    this.server = server;
    this.transport = transport;
    this.path = path;
  }

  public ApiAnswer<WindowDescription> window() {
    return server.call(Request.of("GET", path + "/commits/settings"), Messages.WINDOW);
  }

  public ApiAnswer<WindowDescription> keep(Duration keep) {
    return server.call(
        Request.of("PUT", path + "/commits/settings")
            .withBody(Encoding.JSON, Messages.HISTORY_SETTINGS, HistorySettings.of(keep)),
        Messages.WINDOW);
  }

  public ApiAnswer<List<LoggedCommit>> commits(Page page) {
    return server.call(Request.of("GET", path + "/commits" + page.query()), Messages.LOG);
  }

  public ApiAnswer<CommitChanges> changesOf(long seq, Page page) {
    return server.call(
        Request.of("GET", path + "/commits/" + seq + page.query()), Messages.COMMIT_CHANGES);
  }

  public ApiAnswer<Versions> versionsOf(long id, Page page) {
    return server.call(Request.of("GET", versionsPath(id) + page.query()), Messages.VERSIONS);
  }

  public ApiAnswer<CommitResult> undo(long seq, @Nullable String note) {
    return server.call(
        Request.of("POST", path + "/commits/" + seq + "/undo")
            .withBody(Encoding.JSON, Messages.UNDO_REQUEST, Provenance.NONE.withNote(note))
            .withoutTimeout()
            .asCommit(null),
        Messages.COMMIT_RESULT);
  }

  /** Returns false if the object keeps its present values. */
  public boolean erase(long id) {
    return transport.send(
        Request.of("DELETE", versionsPath(id)).withoutTimeout(),
        answer -> !answer.headers().containsKey(HttpAnswer.WARNING));
  }

  public ApiAnswer<TagList> tags() {
    return server.call(Request.of("GET", path + "/tags"), Messages.TAG_LIST);
  }

  public ApiAnswer<TagList.Entry> tag(AsOf.Tag tag, @Nullable Long seq) {
    return server.call(
        Request.of("PUT", path + "/tags/" + tag)
            .withBody(Encoding.JSON, Messages.TAG_REQUEST, new TagRequest(seq)),
        Messages.TAG);
  }

  public void untag(AsOf.Tag tag) {
    transport.call(Request.of("DELETE", path + "/tags/" + tag).withEffect(Request.Effect.ONCE));
  }

  /** Gives a reader the id of a transaction on a kept state, so that all its calls agree. */
  public void read(AsOf state, Consumer<String> reader) {
    String transaction =
        transport
            .call(
                Request.of("POST", path + "/transactions")
                    .withBody(
                        Encoding.JSON,
                        Messages.TRANSACTION_REQUEST,
                        TransactionRequest.of(LEASE, state)),
                Messages.TRANSACTION)
            .id();
    try {
      reader.accept(transaction);
    } finally {
      end(transaction);
    }
  }

  private void end(String transaction) {
    try {
      transport.call(Request.of("DELETE", path + "/transactions/" + Request.encode(transaction)));
    } catch (StoreException e) {
      // The reader's outcome is the one that counts, and the lease ends the transaction.
      System.getLogger(HistoryApi.class.getName())
          .log(System.Logger.Level.DEBUG, "a transaction is left to its lease", e);
    }
  }

  private String versionsPath(long id) {
    return path + "/objects/" + id + "/versions";
  }

  /** The bounds and the size of one page. */
  public record Page(@Nullable String after, @Nullable Long before, int limit) {
    String query() {
      return "?limit="
          + limit
          + (after == null ? "" : "&after=" + Request.encode(after))
          + (before == null ? "" : "&before=" + before);
    }
  }
}
