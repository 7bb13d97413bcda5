package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class RealThreadsTest {
  private static final int CLIENTS = 4;
  private static final int ROUNDS = 100;
  private static final int BOXES = 6;

  private final SimulatedStorage storage = new SimulatedStorage();
  private final Engine engine = Engine.open(storage, 64);
  private final ExecutorService threads = Executors.newCachedThreadPool();

  @AfterEach
  void stop() {
    threads.shutdownNow();
    engine.close();
  }

  /** Each box has the only reference to its token. Clients swap tokens and leave garbage. */
  @Test
  @Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
  void clientsLoseNothingWhileCollectionsAndVerificationsRun() throws Exception {
    ChangeSet.Builder setUp = change();
    for (int i = 0; i < BOXES; i++) {
      setUp
          .create("box" + i, "Box", refs("wrapper" + i))
          .root("box" + i, Value.newRef("box" + i))
          .create("wrapper" + i, "Wrapper", refs("token" + i))
          .create("token" + i, "Token", refs());
    }
    Map<String, Long> ids = engine.commit(setUp.build()).ids();
    List<Long> boxes = IntStream.range(0, BOXES).mapToObj(i -> ids.get("box" + i)).toList();

    CompletableFuture<Void> clients =
        CompletableFuture.allOf(
            IntStream.range(0, CLIENTS)
                .mapToObj(
                    seed ->
                        CompletableFuture.runAsync(
                            () -> swapMany(boxes, new Random(seed)), threads))
                .toArray(CompletableFuture<?>[]::new));
    long reclaimed = 0;
    do {
      reclaimed += engine.collector().collect().get().reclaimed();
      assertThat(engine.verify().problems()).isEmpty();
    } while (!clients.isDone());
    clients.get();
    reclaimed += engine.collector().collect().get().reclaimed();

    int replaced = 2 * CLIENTS * ROUNDS;
    assertThat(reclaimed).isEqualTo(replaced);
    List<StoredObject> live =
        engine.fetch(FetchRequest.of(boxes).withDepth(FetchRequest.ALL)).objects();
    assertThat(live).hasSize(3 * BOXES);
    assertThat(
            live.subList(0, BOXES).stream()
                .mapToLong(box -> ((Value.Int) box.fields().get("swaps")).value())
                .sum())
        .isEqualTo(replaced);
    assertThat(storage.recordIds()).hasSize(3 * BOXES + 1);
    assertThat(storage.violations()).isEmpty();
  }

  private void swapMany(List<Long> boxes, Random random) {
    for (int done = 0; done < ROUNDS; ) {
      int first = random.nextInt(BOXES);
      done += swap(boxes.get(first), boxes.get((first + random.nextInt(1, BOXES)) % BOXES)) ? 1 : 0;
    }
  }

  private boolean swap(long left, long right) {
    String transaction = engine.begin(Limits.TRANSACTION_LEASE).id();
    engine.stage(transaction, refill(transaction, left, right));
    try {
      engine.commit(transaction, refill(transaction, right, left), null);
      return true;
    } catch (CommitConflictException e) {
      return false;
    }
  }

  /** Gives a box a new wrapper around the token of another. */
  private ChangeSet refill(String transaction, long box, long other) {
    List<StoredObject> read =
        engine.fetch(FetchRequest.of(other).withDepth(2).withTransaction(transaction)).objects();
    return change()
        .read(other, read.get(0).version())
        .create("for" + box, "Wrapper", refs(read.get(2).id()))
        .update(point(box, "for" + box).withIncrement("swaps", BigDecimal.ONE))
        .build();
  }
}
