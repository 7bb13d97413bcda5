package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Holdfast;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import java.io.ByteArrayInputStream;
import java.net.URI;
import java.nio.charset.StandardCharsets;
import java.util.UUID;
import java.util.function.Consumer;

/** A service on the benchmark's server. */
record RemoteService(RunningServer server, String name) {
  /** Creates a service that collects only when told, so that it disturbs no other measurement. */
  static RemoteService create(RunningServer server, String name) {
    RemoteService service = new RemoteService(server, name);
    service.call(Request.of("PUT", service.path()));
    byte[] manual = "{\"automatic\": false}".getBytes(StandardCharsets.UTF_8);
    service.call(
        Request.of("PUT", service.path() + "/gc/settings")
            .withUpload("application/json", new ByteArrayInputStream(manual)));
    return service;
  }

  /** Creates a service for the work, and deletes it afterwards. */
  static void temporary(RunningServer server, Consumer<RemoteService> work) {
    RemoteService service = create(server, "s" + UUID.randomUUID());
    work.accept(service);
    service.call(Request.of("DELETE", service.path()));
  }

  URI url() {
    return urlAt(server.url());
  }

  /** Returns the service's URL at another origin, such as a proxy. */
  URI urlAt(URI origin) {
    return URI.create(origin + "/api/v1" + path());
  }

  Holdfast connect() {
    return Holdfast.connect(url(), server.token());
  }

  private String path() {
    return "/services/" + name;
  }

  private void call(Request request) {
    URI api = URI.create(server.url() + "/api/v1");
    try (HttpTransport transport = new HttpTransport(api, server.token(), Timeouts.DEFAULT)) {
      transport.call(request);
    }
  }
}
