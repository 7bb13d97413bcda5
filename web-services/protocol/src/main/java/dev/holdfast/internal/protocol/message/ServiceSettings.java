package dev.holdfast.internal.protocol.message;

import dev.holdfast.store.ServiceInfo;
import org.jspecify.annotations.Nullable;

/** The request to create a service. What is absent takes the server's default. */
public record ServiceSettings(@Nullable String storage, @Nullable Integer partitionSize) {
  public static final ServiceSettings DEFAULTS = new ServiceSettings(null, null);

  public ServiceSettings {
    if (partitionSize != null) {
      partitionSize = ServiceInfo.checkPartitionSize(partitionSize);
    }
  }
}
