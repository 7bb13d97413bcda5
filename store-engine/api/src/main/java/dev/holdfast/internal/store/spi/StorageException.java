package dev.holdfast.internal.store.spi;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import org.jspecify.annotations.Nullable;

/** The storage failed. The message names the cause and holds no password. */
public final class StorageException extends StoreException {
  private StorageException(ErrorCode code, String message, @Nullable Throwable cause) {
    super(code, message, cause);
  }

  public static StorageException full(String message, @Nullable Throwable cause) {
    return new StorageException(ErrorCode.STORAGE_FULL, message, cause);
  }

  /** An I/O error, a lock held by another process, or a lost connection. The failure may pass. */
  public static StorageException unavailable(String message, @Nullable Throwable cause) {
    return new StorageException(ErrorCode.UNAVAILABLE, message, cause);
  }

  /** The stored data is damaged. */
  public static StorageException corrupt(String message, @Nullable Throwable cause) {
    return new StorageException(ErrorCode.CORRUPT, message, cause);
  }
}
