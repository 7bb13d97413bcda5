package dev.holdfast.internal.server.cluster;

import dev.holdfast.internal.server.catalog.ServiceName;
import java.util.Optional;

/** Keeps {@link Cluster#tend} from giving a service away while a request makes and describes it. */
public interface Stay extends AutoCloseable {
  static Stay of(ServiceName name, Optional<Cluster> cluster) {
    return cluster.isPresent() ? cluster.get().keep(name) : () -> {};
  }

  @Override
  void close();
}
