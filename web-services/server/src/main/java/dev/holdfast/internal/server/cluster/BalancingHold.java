package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.entry.ServiceName;
import java.util.Optional;

/** Keeps balancing from giving a service away while a request creates, migrates or moves it. */
public interface BalancingHold extends AutoCloseable {
  static BalancingHold of(ServiceName name, Optional<Cluster> cluster) {
    return cluster.isPresent() ? cluster.get().keep(name) : () -> {};
  }

  @Override
  void close();
}
