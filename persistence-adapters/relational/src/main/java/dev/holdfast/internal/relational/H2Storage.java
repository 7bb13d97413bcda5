package dev.holdfast.internal.relational;

import dev.holdfast.internal.relational.connection.JdbcUrl;
import dev.holdfast.internal.relational.connection.SqlFailures;
import dev.holdfast.internal.relational.h2.EmbeddedH2;
import dev.holdfast.internal.relational.h2.H2FileSystem;
import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.StorageState;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.List;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** The storage of one service in an embedded H2 database, in a directory. Thread-safe. */
public final class H2Storage extends ForwardingStorage {
  private static final String FILE = "store";
  private static final String KEY = "store";

  private final FileChannel lock;
  private final RelationalDatabase database;
  private final Path file;

  private H2Storage(
      FileChannel lock, RelationalDatabase database, PersistenceManager store, Path file) {
    super(store);
    this.lock = lock;
    this.database = database;
    this.file = file;
  }

  /**
   * Opens the store in a directory, and creates both if they are missing.
   *
   * @throws StorageException if the store is in use, damaged, or of a newer schema
   */
  public static H2Storage open(Path directory) {
    return open(directory, H2FileSystem::name);
  }

  /** Lets a test put a file system of its own under H2. */
  static H2Storage open(Path directory, Function<Path, String> naming) {
    Path base = directory.toAbsolutePath().resolve(FILE);
    JdbcUrl url = JdbcUrl.EMBEDDED.inFile(naming.apply(base));
    SqlFailures failures = new SqlFailures("the store in " + directory, List.of());
    FileChannel lock = lock(directory, failures);
    RelationalDatabase database = null;
    try {
      database = RelationalDatabase.open(() -> EmbeddedH2.open(url), failures);
      Path file = base.resolveSibling(FILE + H2FileSystem.SUFFIX);
      return new H2Storage(lock, database, database.openOrCreateStore(KEY), file);
    } catch (RuntimeException | Error e) {
      release(database, lock);
      throw e;
    }
  }

  /** The lock keeps other servers out, so none can supersede this one. */
  @Override
  public StorageState state() {
    return StorageState.USABLE;
  }

  @Override
  public long sizeBytes() {
    if (!lock.isOpen()) {
      throw StorageException.unavailable(database + " is closed", null);
    }
    return file.toFile().length();
  }

  /** Waits for the statements under way. Closing twice does nothing. */
  @Override
  public void close() {
    super.close();
    release(database, lock);
  }

  /** Locks the directory. H2 keeps other processes out, but would let this process in twice. */
  private static FileChannel lock(Path directory, SqlFailures failures) {
    if (Files.exists(directory) && !Files.isDirectory(directory)) {
      throw StorageException.unavailable(directory + " is a file; a store needs a directory", null);
    }
    FileChannel channel = null;
    try {
      H2FileSystem.createDirectories(directory);
      channel =
          FileChannel.open(
              directory.resolve("jvm.lck"), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
      if (channel.tryLock() != null) {
        return channel;
      }
    } catch (OverlappingFileLockException e) {
      release(null, channel);
      throw StorageException.unavailable(
          failures.subject() + " is already open in this process; close it first", e);
    } catch (IOException e) {
      release(null, channel);
      throw failures.of(e);
    }
    release(null, channel);
    throw failures.inUse();
  }

  private static void release(@Nullable RelationalDatabase database, @Nullable FileChannel lock) {
    try (lock) {
      if (database != null) {
        database.close();
      }
    } catch (IOException e) {
      throw StorageException.unavailable("cannot release the lock on a store: " + e, e);
    }
  }
}
