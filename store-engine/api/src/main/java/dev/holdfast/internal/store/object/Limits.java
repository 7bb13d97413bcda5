package dev.holdfast.internal.store.object;

import dev.holdfast.internal.store.error.ErrorCode;
import java.math.BigDecimal;
import java.math.BigInteger;
import java.time.Duration;

/** The bounds on a service's input. Going past a bound is {@link ErrorCode#TOO_LARGE}. */
public final class Limits {
  /** The size of one object as it is stored. */
  public static final int OBJECT_BYTES = 16 << 20;

  /** The levels of arrays and structs inside one field. */
  public static final int NESTING = 256;

  /** The digits of a number, and the size of its exponent. */
  public static final int NUMBER_DIGITS = 10_000;

  /** The characters of a label, a type name or an idempotency key. */
  public static final int NAME_LENGTH = 4_096;

  /** The characters of a commit's note. */
  public static final int NOTE_LENGTH = 4_096;

  /** The tags of one service. */
  public static final int TAGS = 1_000;

  /** How long history may be kept. */
  public static final Duration HISTORY_WINDOW = Duration.ofDays(36_600);

  /** The commits, changes or versions in one page of history. */
  public static final int HISTORY_PAGE = 1_000;

  /** The objects in one graph. */
  public static final int FETCH_OBJECTS = 100_000;

  /** The stored bytes after which a graph takes no more objects; the rest is its frontier. */
  public static final int FETCH_BYTES = 16 << 20;

  /** The memory for the updates and reads of one commit; an eighth of the heap if that is more. */
  public static final int STAGED_UPDATE_BYTES = 64 << 20;

  /** The characters of a query, or of one field of an index. */
  public static final int QUERY_LENGTH = 65_536;

  /** The levels of parentheses, functions and {@code not} in a query. */
  public static final int QUERY_NESTING = 64;

  /** The indexes of one set. */
  public static final int SET_INDEXES = 64;

  /** The fields of one index. */
  public static final int INDEX_FIELDS = 16;

  /** The keys that one member has in one index, one for each word or element. */
  public static final int MEMBER_KEYS = 100_000;

  /** The commits in one series. */
  public static final int SERIES_COMMITS = 1_000;

  /** The open transactions of one service. */
  public static final int OPEN_TRANSACTIONS = 10_000;

  /** The open transactions of one token in one service, so that it leaves room for others. */
  public static final int OPEN_TRANSACTIONS_PER_TOKEN = 5_000;

  /** The lease of a transaction. */
  public static final Duration TRANSACTION_LEASE = Duration.ofHours(24);

  /** The registrations of one service. */
  public static final int REPLICAS = 10_000;

  /** The registrations and export tickets of one token in one service. */
  public static final int REPLICAS_PER_TOKEN = 5_000;

  /** The lease of a registration. */
  public static final Duration REPLICA_LEASE = Duration.ofDays(366);

  /** The clients that wait for changes of one service. */
  public static final int WAITING_CLIENTS = 10_000;

  /** How long one call waits for changes. */
  public static final Duration CHANGES_WAIT = Duration.ofMinutes(5);

  /** Made once, since {@link BigDecimal#precision} computes such a power for each large number. */
  private static final class Digits {
    static final BigInteger TOO_MANY = BigInteger.TEN.pow(NUMBER_DIGITS);
  }

  private Limits() {}

  /** Whether a number is within {@link #NUMBER_DIGITS}. It takes linear time. */
  public static boolean allow(BigDecimal number) {
    return Math.abs((long) number.scale()) <= NUMBER_DIGITS
        && number.unscaledValue().abs().compareTo(Digits.TOO_MANY) < 0;
  }
}
