package dev.holdfast.suite;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.Verification;
import java.util.List;

/** One new and empty service, for one test. Closing it removes the service. */
public interface Backend extends AutoCloseable {
  /** A further connection. Closing it leaves the service running. */
  ObjectService connect();

  /**
   * Opens a store as a program would. An embedded service then has no other connections, so only
   * one such store can be open, and nothing else here works until it is closed.
   */
  Holdfast open(Options options);

  /** What another process needs to open the store: a directory, or a URL and a token. */
  List<String> handOver();

  /** Runs a full collection, and returns how many objects went. */
  long collect();

  Verification verify();

  /** Stops the service and starts it again. Connections go on working. */
  void restart();

  @Override
  void close();
}
