package dev.holdfast.internal.relational.connection;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.io.EOFException;
import java.io.IOException;
import java.sql.SQLException;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import java.util.regex.Pattern;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * Translates the exceptions of drivers, pools and Hibernate into those of the SPI. The original is
 * never passed on, since any of its causes might hold a password. Immutable.
 */
public final class SqlFailures {
  private static final int LONGEST_CHAIN = 32;
  private static final int LONGEST_REASON = 500;
  private static final Pattern CREDENTIALS =
      Pattern.compile("(?i)(?<=password=).*|(?<=://)[^/\\s]*(?=@)");

  private static final String POSTGRES_DISK_FULL = "53100";
  private static final String H2_FILE_IN_USE = "90020";

  /** The SQL states of damaged pages and missing tables or columns: PostgreSQL's, then H2's. */
  private static final Set<String> DAMAGE =
      Set.of("XX001", "XX002", "42P01", "42703", "90030", "42S02", "42S04", "42S22");

  private final String subject;
  private final List<String> secrets;

  public SqlFailures(String subject, List<String> secrets) {
    this.subject = subject;
    this.secrets = secrets;
  }

  /** Whether the database could not be reached, or ended the connection. */
  static boolean isLostConnection(Throwable thrown) {
    return states(thrown).anyMatch(state -> state.matches("08...|57P0.|90067"));
  }

  /** Whether the disk failed. Reading past the end of a file does not count. */
  public static boolean isIoError(Throwable thrown) {
    return chain(thrown).anyMatch(e -> e instanceof IOException && !(e instanceof EOFException));
  }

  public static boolean isFull(Throwable thrown) {
    return states(thrown).anyMatch(POSTGRES_DISK_FULL::equals)
        || chain(thrown)
            .filter(IOException.class::isInstance)
            .map(cause -> String.valueOf(cause.getMessage()))
            .anyMatch(
                reason -> reason.contains("No space left") || reason.contains("quota exceeded"));
  }

  /** The name of the database or store in messages. */
  public String subject() {
    return subject;
  }

  public StoreException of(Exception thrown) {
    if (thrown instanceof StoreException known) {
      return known;
    }
    if (states(thrown).anyMatch(H2_FILE_IN_USE::equals)) {
      return inUse();
    }
    SQLException cause = redacted(thrown);
    if (isFull(thrown)) {
      return StorageException.full(
          "the disk that holds " + subject + " is full; free some space and try again", cause);
    }
    // H2 calls its file corrupt also when it merely could not read it.
    if (states(thrown).anyMatch(DAMAGE::contains) && !isIoError(thrown)) {
      return StorageException.corrupt(
          subject + " is damaged; restore a backup (" + cause.getMessage() + ")", cause);
    }
    return StorageException.unavailable("cannot use " + subject + ": " + cause.getMessage(), cause);
  }

  public StorageException inUse() {
    return StorageException.unavailable(
        subject + " is in use by another process; stop that one first", null);
  }

  /** Copies the innermost SQL message, and the root cause if that differs, without secrets. */
  private SQLException redacted(Throwable thrown) {
    Throwable root = chain(thrown).reduce(thrown, (outer, inner) -> inner);
    Throwable reported =
        chain(thrown).reduce(root, (last, e) -> e instanceof SQLException ? e : last);
    String reason =
        firstLine(reported) + (root.equals(reported) ? "" : " (" + firstLine(root) + ")");
    SQLException copy =
        new SQLException(reason, reported instanceof SQLException sql ? sql.getSQLState() : null);
    copy.setStackTrace(root.getStackTrace());
    return copy;
  }

  private String firstLine(Throwable thrown) {
    String text = thrown instanceof SQLException ? "" + thrown.getMessage() : thrown.toString();
    for (String secret : secrets) {
      text = text.replace(secret, "***");
    }
    text = text.lines().findFirst().orElse("").replace("; SQL statement:", "");
    text = CREDENTIALS.matcher(text).replaceAll("***");
    return text.substring(0, Math.min(text.length(), LONGEST_REASON));
  }

  private static Stream<String> states(Throwable thrown) {
    return chain(thrown)
        .filter(SQLException.class::isInstance)
        .map(cause -> String.valueOf(((SQLException) cause).getSQLState()));
  }

  private static Stream<Throwable> chain(Throwable thrown) {
    return Stream.iterate(thrown, Objects::nonNull, SqlFailures::next).limit(LONGEST_CHAIN);
  }

  private static @Nullable Throwable next(Throwable thrown) {
    return thrown.getCause() == null && thrown instanceof SQLException sql
        ? sql.getNextException()
        : thrown.getCause();
  }
}
