package dev.holdfast.internal.cli.client;

import dev.holdfast.internal.protocol.file.BackupFiles;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.protocol.message.access.SignInCode;
import dev.holdfast.internal.protocol.message.collector.FederationGcReport;
import dev.holdfast.internal.protocol.message.collector.GcRequest;
import dev.holdfast.internal.protocol.message.collector.GcSettings;
import dev.holdfast.internal.protocol.message.graph.ImportResult;
import dev.holdfast.internal.protocol.message.graph.ReportRequest;
import dev.holdfast.internal.protocol.message.service.MigrationRequest;
import dev.holdfast.internal.protocol.message.service.ModelSettings;
import dev.holdfast.internal.protocol.message.service.SalvageRequest;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.protocol.message.service.ServiceList;
import dev.holdfast.internal.protocol.message.service.ServiceSettings;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.protocol.wire.MessageCodec;
import dev.holdfast.internal.store.SalvageResult;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorStatus;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.InputStream;
import java.io.OutputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.StringJoiner;
import org.jspecify.annotations.Nullable;

/** The REST calls that the commands make. A refusal is a {@link StoreException}. Thread-safe. */
public final class ServerApi {
  private static final String SERVICES = "/api/v1/services";

  private final URI url;
  private final HttpTransport transport;

  public ServerApi(TargetServer target) {
    url = target.url();
    transport =
        new HttpTransport(target.url(), target.token(), Timeouts.DEFAULT, target.certificate());
  }

  public ApiAnswer<ServiceList> services() {
    return call(Request.of("GET", SERVICES), Messages.SERVICE_LIST);
  }

  public ApiAnswer<SignInCode> signInCode() {
    return call(Request.of("POST", "/api/v1/sign-in-codes"), Messages.SIGN_IN_CODE);
  }

  /** Returns a sign-in link. The code follows the "#", so that it reaches no log and no proxy. */
  public String linkOf(SignInCode code) {
    return url.toString().replaceFirst("/+$", "") + "/#/sign-in?code=" + code.code();
  }

  /** Whether the server cannot list its services for now. */
  public boolean isUnavailable() {
    try {
      services();
      return false;
    } catch (StoreException e) {
      return e.code() == ErrorCode.UNAVAILABLE;
    }
  }

  public Optional<ServiceDescription> find(String service) {
    try {
      return Optional.of(transport.call(Request.of("GET", path(service)), Messages.SERVICE));
    } catch (StoreException e) {
      if (e.code() == ErrorCode.NOT_FOUND) {
        return Optional.empty();
      }
      throw e;
    }
  }

  /** Creates the service if it is missing, and tells whether this call did. */
  public boolean createIfMissing(String service) {
    if (find(service).isPresent()) {
      return false;
    }
    Request create =
        Request.of("PUT", path(service))
            .withBody(Encoding.JSON, Messages.SERVICE_SETTINGS, ServiceSettings.DEFAULTS);
    return transport.call(create) == 201;
  }

  /** Deletes the service, unless anybody has ever committed to it or is using it now. */
  public void deleteIfUnused(String service) {
    try {
      transport.call(Request.of("DELETE", path(service) + "?seq=0"));
    } catch (StoreException e) {
      if (e.code() != ErrorCode.CONFLICT && e.code() != ErrorCode.NOT_FOUND) {
        throw e;
      }
    }
  }

  public CommitResult commit(String service, ChangeSet changes) {
    return transport.call(
        Request.of("POST", path(service) + "/commit")
            .withBody(Encoding.JSON, Messages.CHANGE_SET, changes)
            .withEffect(Request.Effect.COMMIT),
        Messages.COMMIT_RESULT);
  }

  /** Imports a graph file or, if a root is named, a JSON document. */
  public ApiAnswer<ImportResult> importFile(
      String service,
      @Nullable String root,
      List<String> indexes,
      @Nullable String note,
      InputStream file) {
    StringJoiner query = new StringJoiner("&", "?", "").setEmptyValue("");
    if (root != null) {
      query.add("root=" + Request.encode(root));
    }
    if (note != null) {
      query.add("note=" + Request.encode(note));
    }
    indexes.forEach(index -> query.add("index=" + Request.encode(index)));
    return call(
        longPost(service, "/import" + query)
            .withUpload(root == null ? GraphFiles.MEDIA_TYPE : Encoding.JSON.mediaType(), file)
            .withEffect(Request.Effect.COMMIT),
        Messages.IMPORT_RESULT);
  }

  /** Returns the number of bytes written. */
  public long export(String service, @Nullable String transaction, OutputStream file) {
    return transport.download(
        Request.of("GET", path(service) + "/export" + in(transaction)).withoutTimeout(),
        GraphFiles.MEDIA_TYPE,
        file);
  }

  /** Returns the number of bytes written. */
  public long report(String service, ReportRequest request, OutputStream file) {
    return transport.download(
        longPost(service, "/report").withBody(Encoding.JSON, Messages.REPORT_REQUEST, request),
        request.format().mediaType(),
        file);
  }

  public Map<String, Value> roots(String service, @Nullable String transaction) {
    return transport
        .call(Request.of("GET", path(service) + "/roots" + in(transaction)), Messages.ROOTS)
        .roots();
  }

  public ApiAnswer<QueryResult> query(String service, QueryRequest request) {
    return call(
        longPost(service, "/query").withBody(Encoding.JSON, Messages.QUERY_REQUEST, request),
        Messages.QUERY_RESULT);
  }

  /** Returns the number of bytes written. */
  public long backUp(String service, OutputStream file) {
    return transport.download(
        Request.of("GET", path(service) + "/backup").withoutTimeout(),
        BackupFiles.MEDIA_TYPE,
        file);
  }

  public ApiAnswer<ServiceDescription> restore(
      String service, @Nullable String storage, InputStream file) {
    String query = storage == null ? "" : "?storage=" + Request.encode(storage);
    return call(
        longPost(service, "/restore" + query).withUpload(BackupFiles.MEDIA_TYPE, file),
        Messages.SERVICE);
  }

  public ApiAnswer<SalvageResult> salvage(String service, SalvageRequest request) {
    return call(
        longPost(service, "/salvage").withBody(Encoding.JSON, Messages.SALVAGE_REQUEST, request),
        Messages.SALVAGED);
  }

  public ApiAnswer<ServiceDescription> migrate(String service, String storage) {
    return call(
        longPost(service, "/migrate")
            .withBody(
                Encoding.JSON, Messages.MIGRATION_REQUEST, new MigrationRequest(storage, true)),
        Messages.SERVICE);
  }

  public ApiAnswer<CollectionReport> collect(String service, GcRequest request) {
    return call(
        longPost(service, "/gc").withBody(Encoding.JSON, Messages.GC_REQUEST, request),
        Messages.COLLECTION_REPORT);
  }

  public ApiAnswer<FederationGcReport> collectFederation(String service) {
    GcRequest request = new GcRequest(true, null, false, GcRequest.Extent.FEDERATION);
    return call(
        longPost(service, "/gc").withBody(Encoding.JSON, Messages.GC_REQUEST, request),
        Messages.FEDERATION_REPORT);
  }

  public FederationGcReport federationProgress(String service) {
    return transport.call(
        Request.of("GET", path(service) + "/gc/federation"), Messages.FEDERATION_REPORT);
  }

  public CollectorStatus collectorStatus(String service) {
    return transport.call(Request.of("GET", path(service) + "/gc"), Messages.COLLECTOR_STATUS);
  }

  public void configureCollector(String service, GcSettings settings) {
    transport.call(
        Request.of("PUT", path(service) + "/gc/settings")
            .withBody(Encoding.JSON, Messages.GC_SETTINGS, settings));
  }

  public ApiAnswer<Verification> verify(String service) {
    return call(longPost(service, "/verify"), Messages.VERIFICATION);
  }

  public ApiAnswer<ModelSettings> model(String service) {
    return call(Request.of("GET", path(service) + "/model"), Messages.MODEL);
  }

  public ApiAnswer<ModelSettings> demandModel(String service, ModelSettings settings) {
    return call(
        Request.of("PUT", path(service) + "/model")
            .withBody(Encoding.JSON, Messages.MODEL, settings),
        Messages.MODEL);
  }

  public HistoryApi history(String service) {
    return new HistoryApi(this, transport, path(service));
  }

  <T> ApiAnswer<T> call(Request request, MessageCodec<T> codec) {
    long start = System.nanoTime();
    return transport.send(
        request,
        answer -> {
          byte[] body = answer.body().readAllBytes();
          return new ApiAnswer<>(
              answer.withBody(new ByteArrayInputStream(body)).decode(codec),
              new String(body, StandardCharsets.UTF_8),
              Duration.ofNanos(System.nanoTime() - start));
        });
  }

  private static String in(@Nullable String transaction) {
    return transaction == null ? "" : "?transaction=" + Request.encode(transaction);
  }

  /** Builds the request for work that may take any length of time. */
  private static Request longPost(String service, String route) {
    return Request.of("POST", path(service) + route).withoutTimeout();
  }

  private static String path(String service) {
    // The server judges names, but these would change the route before it could.
    if (service.matches("\\.*") || service.chars().anyMatch(c -> c == '/' || c == '\\' || c == 0)) {
      throw StoreException.invalid(
          StoreException.quote(service)
              + " is no valid service name; the service comes before the file");
    }
    return SERVICES + "/" + Request.encode(service);
  }
}
