package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.ServiceName;
import java.util.Optional;

/** Keeps balancing from giving a service away under a request that makes, migrates or moves it. */
public interface Stay extends AutoCloseable {
  static Stay of(ServiceName name, Optional<Cluster> cluster) {
    return cluster.isPresent() ? cluster.get().keep(name) : () -> {};
  }

  @Override
  void close();
}
