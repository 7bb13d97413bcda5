package dev.holdfast.internal.store.error;

import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** A refused or failed request. The message says what was wrong, where, and what to do. */
public class StoreException extends RuntimeException {
  private static final int QUOTED_LENGTH = 120;

  private final ErrorCode code;

  public StoreException(ErrorCode code, String message) {
    this(code, message, null);
  }

  public StoreException(ErrorCode code, String message, @Nullable Throwable cause) {
    super(message, cause);
    this.code = code;
  }

  public static StoreException invalid(String message) {
    return new StoreException(ErrorCode.INVALID, message);
  }

  public static StoreException unavailable(String message) {
    return new StoreException(ErrorCode.UNAVAILABLE, message);
  }

  public static StoreException expired(String message) {
    return new StoreException(ErrorCode.EXPIRED, message);
  }

  public static StoreException notFound(String message) {
    return new StoreException(ErrorCode.NOT_FOUND, message);
  }

  public static StoreException tooLarge(String message) {
    return new StoreException(ErrorCode.TOO_LARGE, message);
  }

  public static StoreException tooMany(String message) {
    return new StoreException(ErrorCode.TOO_MANY, message);
  }

  public static StoreException forbidden(String message) {
    return new StoreException(ErrorCode.FORBIDDEN, message);
  }

  public static StoreException unauthorized(String message) {
    return new StoreException(ErrorCode.UNAUTHORIZED, message);
  }

  /** A user's text for a message: in quotes, on one line, and cut if it is long. */
  public static String quote(String text) {
    StringBuilder quoted = new StringBuilder("\"");
    text.codePoints()
        .limit(QUOTED_LENGTH)
        .forEach(
            point -> {
              if (Character.isISOControl(point)
                  || Character.getType(point) == Character.SURROGATE) {
                quoted.append(String.format("\\u%04x", point));
              } else {
                quoted.appendCodePoint(point);
              }
            });
    return quoted + (text.codePointCount(0, text.length()) > QUOTED_LENGTH ? "...\"" : "\"");
  }

  public ErrorCode code() {
    return code;
  }

  /** Throws this exception again, unless it has one of the codes that the caller handles. */
  public void rethrowUnless(ErrorCode... handled) {
    if (!List.of(handled).contains(code)) {
      throw this;
    }
  }

  @Override
  public String getMessage() {
    return Objects.requireNonNull(super.getMessage());
  }
}
