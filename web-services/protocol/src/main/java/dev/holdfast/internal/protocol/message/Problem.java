package dev.holdfast.internal.protocol.message;

import dev.holdfast.internal.protocol.wire.WireIds;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.RelayLeftException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * An error answer as in RFC 9457. Its {@code type} is left out, which means {@code about:blank}.
 *
 * @param code an {@link ErrorCode#wireName}, or a code that a later server knows
 * @param conflicts for a conflict, the current versions of the objects
 * @param id with {@code object-gone}, the id of the missing object
 * @param label with {@code invalid}, a label that is defined twice or never
 * @param index with {@code duplicate}, the name of the unique index
 * @param holder with {@code duplicate}, the id of the object that has the key, unless it is new
 * @param outcomeUnknown with {@code unavailable}, true if a commit may have happened
 * @param owner with {@code not-found} for a relay that has left, the owner's name
 * @param ownerUrl with {@code owner}, its URL if it was the relay's upstream
 */
public record Problem(
    @Nullable String title,
    int status,
    String code,
    String detail,
    @Nullable List<ObjectVersion> conflicts,
    @Nullable String id,
    @Nullable Label label,
    @Nullable String index,
    @Nullable String holder,
    @Nullable Boolean outcomeUnknown,
    @Nullable String owner,
    @Nullable String ownerUrl) {

  public static final String MEDIA_TYPE = "application/problem+json";

  /** The parts of a {@link LabelException}. */
  public record Label(String name, LabelException.Problem problem) {}

  public static Problem of(StoreException failure) {
    int status = status(failure.code());
    return new Problem(
        title(status),
        status,
        failure.code().wireName(),
        failure.getMessage(),
        failure instanceof CommitConflictException conflict ? conflict.conflicts() : null,
        failure instanceof MissingObjectException gone ? Long.toString(gone.id()) : null,
        failure instanceof LabelException bad ? new Label(bad.label(), bad.problem()) : null,
        failure instanceof DuplicateKeyException twice ? twice.index() : null,
        failure instanceof DuplicateKeyException twice && twice.holder().isPresent()
            ? Long.toString(twice.holder().getAsLong())
            : null,
        failure instanceof CommitInDoubtException ? true : null,
        failure instanceof RelayLeftException left ? left.owner() : null,
        failure instanceof RelayLeftException left ? left.ownerUrl() : null);
  }

  /** Returns a problem whose status, such as 405 or 415, is not the usual status of its code. */
  public static Problem of(int status, ErrorCode code, String detail) {
    return new Problem(
        title(status),
        status,
        code.wireName(),
        detail,
        null,
        null,
        null,
        null,
        null,
        null,
        null,
        null);
  }

  public static int status(ErrorCode code) {
    return switch (code) {
      case INVALID -> 400;
      case UNAUTHORIZED -> 401;
      case FORBIDDEN, OUTDATED -> 403;
      case NOT_FOUND -> 404;
      case CONFLICT, OBJECT_GONE -> 409;
      case EXPIRED -> 410;
      case TOO_LARGE -> 413;
      case DUPLICATE -> 422;
      case TOO_MANY -> 429;
      case CORRUPT, INTERNAL -> 500;
      case UNAVAILABLE -> 503;
      case STORAGE_FULL -> 507;
    };
  }

  /** Returns the code that best fits a status, for an answer without a known code. */
  public static ErrorCode codeOf(int status) {
    return switch (status) {
      case 401 -> ErrorCode.UNAUTHORIZED;
      case 403 -> ErrorCode.FORBIDDEN;
      case 404 -> ErrorCode.NOT_FOUND;
      case 409 -> ErrorCode.CONFLICT;
      case 410 -> ErrorCode.EXPIRED;
      case 413 -> ErrorCode.TOO_LARGE;
      case 429 -> ErrorCode.TOO_MANY;
      case 502, 503, 504 -> ErrorCode.UNAVAILABLE;
      case 507 -> ErrorCode.STORAGE_FULL;
      default -> status >= 400 && status < 500 ? ErrorCode.INVALID : ErrorCode.INTERNAL;
    };
  }

  private static @Nullable String title(int status) {
    return switch (status) {
      case 400 -> "Bad Request";
      case 401 -> "Unauthorized";
      case 403 -> "Forbidden";
      case 404 -> "Not Found";
      case 405 -> "Method Not Allowed";
      case 406 -> "Not Acceptable";
      case 409 -> "Conflict";
      case 410 -> "Gone";
      case 413 -> "Content Too Large";
      case 415 -> "Unsupported Media Type";
      case 422 -> "Unprocessable Content";
      case 429 -> "Too Many Requests";
      case 500 -> "Internal Server Error";
      case 503 -> "Service Unavailable";
      case 507 -> "Insufficient Storage";
      default -> null;
    };
  }

  /** Rebuilds the exception that the server caught, as far as the answer describes it. */
  public StoreException toException() {
    ErrorCode known =
        Stream.of(ErrorCode.values())
            .filter(candidate -> candidate.wireName().equals(code))
            .findFirst()
            .orElse(codeOf(status));
    if (Objects.equals(outcomeUnknown, true)) {
      return new CommitInDoubtException(detail, null);
    }
    if (known == ErrorCode.NOT_FOUND && owner != null) {
      return new RelayLeftException(detail, owner, ownerUrl);
    }
    if (known == ErrorCode.CONFLICT) {
      return new CommitConflictException(detail, conflicts == null ? List.of() : conflicts);
    }
    if (known == ErrorCode.OBJECT_GONE && id != null) {
      return new MissingObjectException(WireIds.parse(id));
    }
    if (known == ErrorCode.INVALID && label != null) {
      return new LabelException(label.problem(), label.name(), 0);
    }
    if (known == ErrorCode.DUPLICATE && index != null) {
      return new DuplicateKeyException(
          detail,
          index,
          holder == null ? OptionalLong.empty() : OptionalLong.of(WireIds.parse(holder)));
    }
    return new StoreException(known, detail);
  }
}
