package dev.holdfast.internal.relational;

import static dev.holdfast.internal.relational.Batches.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.testdatabase.TestPostgres;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.Semaphore;
import java.util.concurrent.locks.LockSupport;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(value = 300, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class OutageTest {
  private static final int CLIENTS = 3;

  private final TestPostgres postgres = TestPostgres.shared();
  private final Semaphore acknowledged = new Semaphore(0);
  private final Semaphore refused = new Semaphore(0);
  private volatile boolean over;

  @Test
  void restartUnderLoadLosesNoCommitAndNeedsNoReopening() throws Exception {
    ExecutorService threads = Executors.newFixedThreadPool(CLIENTS);
    String url = postgres.url(postgres.newSchema());
    try (RelationalDatabase database = RelationalDatabase.open(url)) {
      long commits = 0;
      try (ObjectStore store = Engine.open(database.createStore("s"), 64)) {
        List<Future<Long>> clients = new ArrayList<>();
        IntStream.range(0, CLIENTS)
            .forEach(i -> clients.add(threads.submit(() -> count(store, "client" + i))));
        try {
          acknowledged.acquire(50);
          postgres.stop();
          refused.acquire(CLIENTS);
          assertFails(ErrorCode.UNAVAILABLE, database::storeKeys);
          assertFails(ErrorCode.UNAVAILABLE, () -> RelationalDatabase.open(url));
          postgres.start();
          acknowledged.drainPermits();
          acknowledged.acquire(50);
        } finally {
          over = true;
          postgres.start();
          threads.shutdown();
        }
        for (Future<Long> client : clients) {
          commits += client.get();
        }
      }
      try (ObjectStore store = Engine.open(database.openStore("s"), 64)) {
        // Each commit made one object, which nothing has collected.
        assertThat(store.verify()).isEqualTo(new Verification(commits, List.of()));
      }
    }
  }

  /** Commits until told to stop, and repeats a refused commit under its idempotency key. */
  private long count(ObjectStore store, String name) {
    long done = 0;
    Value last = Value.NULL;
    while (!over) {
      ChangeSet changes =
          ChangeSet.builder()
              .create("link", "Link", Map.of("previous", last))
              .root(name, Value.newRef("link"))
              .build();
      last = Value.ref(commit(store, changes, name + "-" + done).ids().get("link"));
      done++;
      acknowledged.release();
    }
    return done;
  }

  private CommitResult commit(ObjectStore store, ChangeSet changes, String key) {
    while (true) {
      try {
        return store.commit(changes, key);
      } catch (StoreException e) {
        assertThat(e.code()).as(e.getMessage()).isEqualTo(ErrorCode.UNAVAILABLE);
        refused.release();
        // Only to leave the restarting server some processor time.
        LockSupport.parkNanos(10_000_000);
      }
    }
  }
}
