package dev.holdfast.internal.protocol.message.service;

import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * A service as its server describes it. The figures are present only while the service is open.
 *
 * @param state one of the constants of this class, or a word that a later server knows
 * @param error why the service failed to open
 * @param migration the running migration, or the last one since the server started
 * @param node the id of the cluster node that serves the service
 */
public record ServiceDescription(
    String name,
    String storage,
    String state,
    @Nullable Long seq,
    @Nullable String epoch,
    @Nullable Long objects,
    @Nullable Long bytes,
    @Nullable Integer partitionSize,
    ServiceInfo.@Nullable Origin restoredFrom,
    @Nullable String error,
    @Nullable MigrationProgress migration,
    @Nullable Long commitsLastMinute,
    @Nullable String node,
    @Nullable Upstream upstream) {
  /** The service that a relay copies. The error, if any, says why the relay does not follow. */
  public record Upstream(String url, @Nullable String error) {}

  public static final String OPEN = "open";
  public static final String FAILED = "failed";
  public static final String UNLOADED = "unloaded";

  /** The state of a service whose node does not answer. */
  public static final String UNAVAILABLE = "unavailable";

  public static ServiceDescription open(
      String name,
      String storage,
      ServiceInfo info,
      @Nullable MigrationProgress migration,
      @Nullable Long commitsLastMinute,
      @Nullable Upstream upstream) {
    return new ServiceDescription(
        name,
        storage,
        OPEN,
        info.seq(),
        info.epoch(),
        info.objects(),
        info.bytes(),
        info.partitionSize(),
        info.origin(),
        null,
        migration,
        commitsLastMinute,
        null,
        upstream);
  }

  public static ServiceDescription notOpen(
      String name, String storage, String state, @Nullable String error) {
    return new ServiceDescription(
        name, storage, state, null, null, null, null, null, null, error, null, null, null, null);
  }

  public ServiceDescription on(@Nullable String owner) {
    return new ServiceDescription(
        name,
        storage,
        state,
        seq,
        epoch,
        objects,
        bytes,
        partitionSize,
        restoredFrom,
        error,
        migration,
        commitsLastMinute,
        owner,
        upstream);
  }

  /** Returns the figures, or throws {@link ErrorCode#UNAVAILABLE} if the service is not open. */
  public ServiceInfo info() {
    if (seq == null || epoch == null || objects == null || bytes == null || partitionSize == null) {
      throw StoreException.unavailable(
          "service "
              + StoreException.quote(name)
              + " is not open: "
              + (error == null ? state : error));
    }
    ServiceInfo info = new ServiceInfo(seq, epoch, objects, bytes, partitionSize, restoredFrom);
    return upstream == null ? info : info.ofRelay(upstream.error());
  }
}
