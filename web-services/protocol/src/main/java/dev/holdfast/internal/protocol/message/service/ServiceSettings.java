package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.protocol.message.peer.PeerEndpoint;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/** The request to create a service. An absent member takes the server's default. */
public record ServiceSettings(
    @Nullable String storage, @Nullable Integer partitionSize, @Nullable PeerEndpoint upstream) {
  public static final ServiceSettings DEFAULTS = new ServiceSettings(null, null, null);

  public ServiceSettings {
    if (partitionSize != null && upstream != null) {
      throw StoreException.invalid("a relay has its upstream's partitionSize; leave that out");
    }
    if (partitionSize != null) {
      partitionSize = ServiceInfo.checkPartitionSize(partitionSize);
    }
  }
}
