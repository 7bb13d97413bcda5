package dev.holdfast.internal.store.error;

import java.util.Locale;

/** Why a request failed: the {@code code} of a problem answer. */
public enum ErrorCode {
  INVALID,
  UNAUTHORIZED,
  FORBIDDEN,
  /** The program's model is older than the service demands. */
  OUTDATED,
  NOT_FOUND,
  CONFLICT,
  /** A unique index has the key already. Trying again does not help. */
  DUPLICATE,
  OBJECT_GONE,
  EXPIRED,
  TOO_LARGE,
  TOO_MANY,
  UNAVAILABLE,
  STORAGE_FULL,
  /** Stored data failed its checksum or is missing. Trying again does not help. */
  CORRUPT,
  /** A fault in Holdfast itself. */
  INTERNAL;

  /** The code as it travels, such as {@code object-gone}. */
  public String wireName() {
    return name().toLowerCase(Locale.ROOT).replace('_', '-');
  }
}
