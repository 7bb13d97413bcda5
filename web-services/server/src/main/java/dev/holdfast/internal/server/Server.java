package dev.holdfast.internal.server;

import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.internal.server.catalog.Storages;
import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.store.StoreException;
import java.io.IOException;
import java.lang.System.Logger.Level;
import java.nio.file.Path;
import java.util.concurrent.Executors;
import java.util.concurrent.ScheduledExecutorService;
import java.util.concurrent.TimeUnit;

/** One running server, without its HTTP face: the locked data directory and what is in it. */
final class Server implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(Server.class.getName());

  private final DirectoryLock lock;
  private final AdminToken adminToken;
  private final Storages storages;
  private final Services services;
  private final ScheduledExecutorService tender =
      Executors.newSingleThreadScheduledExecutor(
          work -> {
            Thread thread = new Thread(work, "holdfast-catalog");
            thread.setDaemon(true);
            return thread;
          });

  private String lastFault = "";

  @SuppressWarnings("FutureReturnValueIgnored") // tend() reports what goes wrong
  private Server(DirectoryLock lock, AdminToken adminToken, Storages storages, Services services) {
    this.lock = lock;
    this.adminToken = adminToken;
    this.storages = storages;
    this.services = services;
    tender.scheduleWithFixedDelay(this::tend, 1, 1, TimeUnit.SECONDS);
  }

  /**
   * Returns when every service is open or has failed, or the database has proved to be away.
   *
   * @throws StartException with no cause, so that its line is the last word in any report
   */
  static Server start(Settings settings) {
    Path data = settings.data();
    try {
      DurableFiles.createDirectories(data);
      DirectoryLock lock = DirectoryLock.acquire(data);
      try {
        // The catalog comes first: a directory in a newer format must stay as it is.
        Storages storages =
            DatabaseSetting.of(settings)
                .map(database -> Storages.withDatabase(data, database))
                .orElseGet(() -> Storages.local(data));
        try {
          AdminToken adminToken = AdminToken.load(settings);
          return new Server(lock, adminToken, storages, storages.openServices());
        } catch (IOException | RuntimeException e) {
          storages.close();
          throw e;
        }
      } catch (IOException | RuntimeException e) {
        lock.close();
        throw e;
      }
    } catch (IOException e) {
      throw new StartException(
          "cannot use the data directory " + data + ": " + DurableFiles.describe(e));
    } catch (StoreException e) {
      throw new StartException(e.getMessage());
    }
  }

  AdminToken adminToken() {
    return adminToken;
  }

  Services services() {
    return services;
  }

  @Override
  public void close() {
    tender.shutdown();
    try (lock;
        storages) {
      services.close();
    } catch (IOException e) {
      LOG.log(Level.WARNING, "cannot release the data directory: " + DurableFiles.describe(e));
    }
  }

  private void tend() {
    try {
      services.tend();
    } catch (RuntimeException | Error e) {
      // The executor would never run it again.
      if (!e.toString().equals(lastFault)) {
        lastFault = e.toString();
        LOG.log(Level.ERROR, "looking after the catalog failed", e);
      }
    }
  }
}
