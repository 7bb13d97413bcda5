package dev.holdfast.internal.client.workspace;

import dev.holdfast.ConflictException;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import java.time.Duration;
import java.util.Arrays;
import java.util.Collections;
import java.util.List;

/**
 * Tells why one call of {@code write} keeps running again: in warnings that grow ever rarer, and in
 * its last exception. Not thread-safe.
 */
final class ConflictReport {
  private static final System.Logger LOG = System.getLogger(ConflictReport.class.getName());
  private static final int FIRST_WARNING_ATTEMPTS = 16;
  private static final Duration FIRST_WARNING_AFTER = Duration.ofSeconds(5);
  private static final int RARER = 4;

  /** A write that reads more than this probably conflicts because of its size. */
  private static final int MANY_READS = 100;

  private final Session session;
  private final long startNanos;
  private long warningAttempts = FIRST_WARNING_ATTEMPTS;
  private Duration warningAfter = FIRST_WARNING_AFTER;

  /** {@code startNanos} is the {@link System#nanoTime} at which the first attempt began. */
  ConflictReport(Session session, long startNanos) {
    this.session = session;
    this.startNanos = startNanos;
  }

  /** Notes a conflict after which the write runs again. */
  void retrying(ConflictException conflict, int attempts, long reads) {
    Duration took = Duration.ofNanos(System.nanoTime() - startNanos);
    if (attempts >= warningAttempts || (attempts > 1 && took.compareTo(warningAfter) >= 0)) {
      warningAttempts = (long) attempts * RARER;
      warningAfter = Collections.max(List.of(took.multipliedBy(RARER), FIRST_WARNING_AFTER));
      LOG.log(
          System.Logger.Level.WARNING, describe("is still retrying", conflict, attempts, reads));
    }
  }

  ConflictException givingUp(ConflictException conflict, int attempts, long reads) {
    ConflictException last =
        new ConflictException(describe("gave up", conflict, attempts, reads), conflict.getCause());
    Arrays.stream(conflict.getSuppressed()).forEach(last::addSuppressed);
    return last;
  }

  private String describe(String state, ConflictException conflict, int attempts, long reads) {
    return "write() on thread %s %s after %s in %d ms: %s. The last attempt had read %s; %s"
        .formatted(
            StoreException.quote(Thread.currentThread().getName()),
            state,
            count(attempts, "attempt"),
            Duration.ofNanos(System.nanoTime() - startNanos).toMillis(),
            cause(conflict),
            count(reads, "object"),
            reads > MANY_READS
                ? "a change to any of them makes it start again, so split it into smaller writes,"
                    + " or use a MigrationStep, which commits in batches"
                : "keep it short, and where many write to one object, use a Counter or a"
                    + " persistent collection");
  }

  private String cause(ConflictException conflict) {
    List<ObjectVersion> changed = ClientFailures.conflictsOf(conflict);
    if (changed.isEmpty()) {
      return String.valueOf(conflict.getMessage());
    }
    return "someone else changed "
        + name(changed.get(0).id())
        + (changed.size() == 1 ? "" : " (and " + (changed.size() - 1) + " more)");
  }

  private String name(long id) {
    if (id == StoredObject.ROOTS_ID) {
      return "the roots";
    }
    String type = session.typeOf(id);
    String object =
        session.numbering().isOnServer(id)
            ? "object " + session.numbering().shown(id)
            : "a new object";
    if (type == null) {
      return object;
    }
    return object
        + (type.equals(RecordNode.TYPE)
            ? ", a part of a persistent collection"
            : ", a " + StoreException.quote(type));
  }

  private static String count(long count, String noun) {
    return count + " " + noun + (count == 1 ? "" : "s");
  }
}
