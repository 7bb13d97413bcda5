package dev.holdfast.internal.client;

import dev.holdfast.SwapStore;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.protocol.http.HttpTransport;
import dev.holdfast.internal.protocol.http.Request;
import dev.holdfast.internal.protocol.http.Timeouts;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.net.URI;

/** Keeps clusters on any HTTP server that takes {@code PUT}, {@code GET} and {@code DELETE}. */
public record HttpSwapStore(HttpTransport transport) implements SwapStore {
  public static SwapStore at(URI base) {
    return ClientFailures.translating(
        () -> new HttpSwapStore(new HttpTransport(base, null, Timeouts.DEFAULT)));
  }

  @Override
  public void put(String key, byte[] cluster) throws IOException {
    send(Request.of("PUT", "/" + key).withBytes("application/octet-stream", cluster));
  }

  @Override
  public byte[] get(String key) throws IOException {
    return send(Request.of("GET", "/" + key));
  }

  @Override
  public void drop(String key) throws IOException {
    send(Request.of("DELETE", "/" + key));
  }

  private byte[] send(Request request) throws IOException {
    try {
      return transport.send(request.accepting("*/*"), answer -> answer.body().readAllBytes());
    } catch (StoreException e) {
      throw new IOException(e.getMessage(), e);
    }
  }
}
