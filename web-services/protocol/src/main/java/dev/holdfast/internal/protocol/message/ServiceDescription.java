package dev.holdfast.internal.protocol.message;

import dev.holdfast.store.ErrorCode;
import dev.holdfast.store.ServiceInfo;
import dev.holdfast.store.StoreException;
import org.jspecify.annotations.Nullable;

/**
 * A service as its server describes it. The figures are present only while it is open.
 *
 * @param state {@link #OPEN}, {@link #FAILED}, or a word that a later server knows
 * @param error why it failed to open
 * @param migration the running or last one since the server started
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
    @Nullable MigrationProgress migration) {

  public static final String OPEN = "open";
  public static final String FAILED = "failed";

  public static ServiceDescription open(String name, String storage, ServiceInfo info) {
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
        null);
  }

  public static ServiceDescription failed(String name, String storage, String error) {
    return new ServiceDescription(
        name, storage, FAILED, null, null, null, null, null, null, error, null);
  }

  public ServiceDescription with(MigrationProgress progress) {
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
        progress);
  }

  /** The figures, or {@link ErrorCode#UNAVAILABLE} if the service is not open. */
  public ServiceInfo info() {
    if (seq == null || epoch == null || objects == null || bytes == null || partitionSize == null) {
      throw new StoreException(
          ErrorCode.UNAVAILABLE,
          "service "
              + StoreException.quote(name)
              + " is not open: "
              + (error == null ? state : error));
    }
    return new ServiceInfo(seq, epoch, objects, bytes, partitionSize, restoredFrom);
  }
}
