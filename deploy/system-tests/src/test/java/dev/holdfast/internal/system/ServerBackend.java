package dev.holdfast.internal.system;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.internal.protocol.http.HttpObjectService;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.message.Messages;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.suite.Backend;
import dev.holdfast.suite.Backends;
import java.io.ByteArrayInputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.List;
import java.util.UUID;
import org.junit.jupiter.api.extension.ExtensionContext;

/** A service of its own on the server that the whole suite shares. */
final class ServerBackend implements Backend {
  /** Makes one for each test, and starts the server for the first. */
  static final class Source extends Backends {
    @Override
    protected Backend create(ExtensionContext context) {
      return new ServerBackend(SharedServer.of(context));
    }
  }

  private final SharedServer server;
  private final String path = "/services/s" + UUID.randomUUID();

  ServerBackend(SharedServer server) {
    this.server = server;
    create();
  }

  void create() {
    server.process().api().call(Request.of("PUT", path));
    byte[] manual = "{\"automatic\": false}".getBytes(StandardCharsets.UTF_8);
    server
        .process()
        .api()
        .call(
            Request.of("PUT", path + "/gc/settings")
                .withUpload("application/json", new ByteArrayInputStream(manual)));
  }

  URI url() {
    return URI.create(server.process().url() + "/api/v1" + path);
  }

  @Override
  public HttpObjectService connect() {
    return new HttpObjectService(url(), server.process().token());
  }

  @Override
  public Holdfast open(Options options) {
    return Holdfast.connect(url(), server.process().token(), options);
  }

  @Override
  public List<String> handOver() {
    return List.of(url().toString(), server.process().token());
  }

  @Override
  public long collect() {
    return connect().collect().reclaimed();
  }

  @Override
  public Verification verify() {
    return server.process().api().call(Request.of("POST", path + "/verify"), Messages.VERIFICATION);
  }

  @Override
  public void restart() {
    server.restart();
  }

  @Override
  public void close() {
    delete();
  }

  void delete() {
    server.process().api().call(Request.of("DELETE", path));
  }
}
