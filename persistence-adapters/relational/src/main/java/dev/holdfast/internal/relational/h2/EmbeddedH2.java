package dev.holdfast.internal.relational.h2;

import dev.holdfast.internal.relational.connection.ConnectionPool;
import dev.holdfast.internal.relational.connection.ConnectionSource;
import dev.holdfast.internal.relational.connection.JdbcUrl;
import dev.holdfast.internal.relational.connection.SqlFailures;
import java.sql.Connection;
import java.sql.SQLException;
import java.util.Map;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.locks.Lock;
import java.util.concurrent.locks.ReadWriteLock;
import java.util.concurrent.locks.ReentrantLock;
import java.util.concurrent.locks.ReentrantReadWriteLock;
import java.util.function.Predicate;
import org.h2.engine.SessionLocal;
import org.h2.jdbc.JdbcConnection;
import org.h2.mvstore.MVStore;
import org.jspecify.annotations.Nullable;

/**
 * An H2 database in this process. Thread-safe.
 *
 * <p>H2 is unusable after a failed read or write of its file, so this class reopens the database
 * for the next call. If the disk is too full for that, it reopens the database read-only.
 */
public final class EmbeddedH2 implements ConnectionSource {
  private static final System.Logger LOG = System.getLogger(EmbeddedH2.class.getName());

  private static final Map<String, String> SETTINGS =
      Map.of(
          // No background thread writes; a commit does.
          "WRITE_DELAY", "0",
          // A server stops its services from a shutdown hook, which H2's own would race.
          "DB_CLOSE_ON_EXIT", "FALSE",
          "DB_CLOSE_DELAY", "0",
          "MAX_COMPACT_TIME", "0",
          "DATABASE_EVENT_LISTENER", "'" + StrictOpening.class.getName() + "'",
          "FILE_LOCK", "FS",
          "TRACE_LEVEL_FILE", "0",
          "QUERY_CACHE_SIZE", "64",
          // Reuse would keep each query's last page in memory.
          "OPTIMIZE_REUSE_RESULTS", "FALSE");

  private final JdbcUrl url;

  /** Held for each change, so that no chunk has half a change. Taken before {@link #lifecycle}. */
  private final Lock writing = new ReentrantLock();

  /** Shared by all calls; exclusive while the database is replaced or closed. */
  private final ReadWriteLock lifecycle = new ReentrantReadWriteLock();

  private volatile @Nullable Running running;
  private boolean closed;

  private EmbeddedH2(JdbcUrl url) {
    this.url = url.with(SETTINGS);
  }

  public static EmbeddedH2 open(JdbcUrl url) throws SQLException {
    EmbeddedH2 database = new EmbeddedH2(url);
    database.running = Running.start(database.url);
    return database;
  }

  @Override
  public <T extends @Nullable Object> T use(Work<T> work) throws SQLException {
    try {
      return call(Running::isOpen, open -> open.pool().use(work));
    } catch (SQLException | RuntimeException e) {
      if (is(Running::isOpen)) {
        throw e;
      }
      // Another thread's failed write should not fail a read.
      restartForReading();
      return call(Running::isOpen, again -> again.pool().use(work));
    }
  }

  @Override
  public <T> T change(Work<T> work) throws SQLException {
    return write(
        open -> {
          T result = open.pool().use(work);
          try {
            open.space().keepUp();
          } catch (RuntimeException e) {
            // The change itself is durable.
            LOG.log(System.Logger.Level.WARNING, "cannot give space back: " + e.getMessage());
          }
          return result;
        });
  }

  @Override
  public boolean compact() throws SQLException {
    return write(open -> open.space().shrink());
  }

  @Override
  public void close() {
    lifecycle.writeLock().lock();
    try {
      closed = true;
      stop();
    } finally {
      lifecycle.writeLock().unlock();
    }
  }

  private <T> T write(Call<T> call) throws SQLException {
    writing.lock();
    try {
      restartUnless(Running::isWritable);
      return call(Running::isWritable, call);
    } finally {
      writing.unlock();
    }
  }

  private <T extends @Nullable Object> T call(Predicate<Running> fit, Call<T> call)
      throws SQLException {
    lifecycle.readLock().lock();
    try {
      Running open = running;
      if (open == null || !fit.test(open)) {
        throw new SQLException("it has not yet recovered from a failure");
      }
      try {
        return call.on(open);
      } catch (SQLException | RuntimeException e) {
        if (SqlFailures.isIoError(e)) {
          open.failed().set(true);
        }
        throw e;
      }
    } finally {
      lifecycle.readLock().unlock();
    }
  }

  private void restartForReading() throws SQLException {
    try {
      restartUnless(Running::isOpen);
    } catch (SQLException | RuntimeException e) {
      if (!is(Running::isOpen)) {
        throw e;
      }
    }
  }

  private boolean is(Predicate<Running> fit) {
    Running open = running;
    return open != null && fit.test(open);
  }

  private void restartUnless(Predicate<Running> fit) throws SQLException {
    if (is(fit)) {
      return;
    }
    lifecycle.writeLock().lock();
    try {
      if (closed) {
        throw new SQLException("it is closed");
      }
      if (!is(fit)) {
        stop();
        try {
          running = Running.start(url);
        } catch (SQLException | RuntimeException e) {
          if (SqlFailures.isFull(e)) {
            running = Running.start(url.with(Map.of("ACCESS_MODE_DATA", "r")));
          }
          throw e;
        }
      }
    } finally {
      lifecycle.writeLock().unlock();
    }
  }

  private void stop() {
    Running open = running;
    running = null;
    if (open == null) {
      return;
    }
    // An interrupt would cut short the pool's wait for a connection that it is just opening.
    boolean interrupted = Thread.interrupted();
    try (Connection unused = open.anchor()) {
      open.pool().close();
    } catch (SQLException e) {
      // Every change is durable already.
      LOG.log(System.Logger.Level.DEBUG, "H2 did not close cleanly: " + e.getMessage());
    } finally {
      if (interrupted) {
        Thread.currentThread().interrupt();
      }
    }
  }

  private interface Call<T extends @Nullable Object> {
    T on(Running running) throws SQLException;
  }

  /** One opening of the database, which lasts as long as the anchor connection is open. */
  private record Running(
      Connection anchor, MVStore store, H2Space space, ConnectionPool pool, AtomicBoolean failed) {
    static Running start(JdbcUrl url) throws SQLException {
      Connection anchor = connect(url);
      try {
        SessionLocal session = (SessionLocal) anchor.unwrap(JdbcConnection.class).getSession();
        MVStore store = session.getDatabase().getStore().getMvStore();
        // This also fails if H2 has passed over a read error, and so shows an older state.
        store.sync();
        return new Running(
            anchor, store, new H2Space(store), ConnectionPool.open(url), new AtomicBoolean());
      } catch (SQLException | RuntimeException | Error e) {
        try (anchor) {
          throw e;
        }
      }
    }

    private static Connection connect(JdbcUrl url) throws SQLException {
      try {
        return url.connect();
      } catch (SQLException e) {
        if (e.getErrorCode() != org.h2.api.ErrorCode.FILE_CORRUPTED_1) {
          throw e;
        }
        // H2 also reports corruption after a transient read error, and hides that error.
        return url.connect();
      }
    }

    boolean isOpen() {
      return !failed.get() && !store.isClosed() && store.getPanicException() == null;
    }

    boolean isWritable() {
      return isOpen() && !store.isReadOnly();
    }
  }
}
