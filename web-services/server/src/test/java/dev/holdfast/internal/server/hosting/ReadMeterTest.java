package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.server.storage.ReadMeter;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Semaphore;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class ReadMeterTest extends ServicesFixture {
  private final Semaphore shortages = new Semaphore(0);
  private final HeapPool pool = new HeapPool(16 << 20, shortages::release);

  @BeforeEach
  void storeAHubWithLargeChildren() {
    services.create(CAMPUS, null, null);
    List<Value> children = IntStream.range(0, 20).mapToObj(i -> Value.newRef("child" + i)).toList();
    ChangeSet.Builder changes =
        ChangeSet.builder().create("hub", "Hub", Map.of("all", new Value.Array(children)));
    for (int i = 0; i < children.size(); i++) {
      changes.create("child" + i, "Child", Map.of("data", new Value.Bytes(new byte[1 << 20])));
    }
    try (ServiceUse use = services.borrow(CAMPUS)) {
      use.store().commit(changes.root("hub", Value.newRef("hub")).build());
    }
  }

  @Test
  void theFrontierOfAnAnswerIsNotChargedAsIfItWereSent() {
    pool.share().growTo(4 << 20);

    assertThat(fetch(FetchRequest.of(1)).frontier()).hasSize(20);
    assertThat(shortages.availablePermits()).isZero();
  }

  @Test
  void aReadThatHoldsNothingWaitsForRoom() {
    HeapPool.Share other = pool.share();
    other.growTo(16 << 20);
    CompletableFuture<Graph> read = CompletableFuture.supplyAsync(() -> fetch(FetchRequest.of(2)));
    shortages.acquireUninterruptibly();
    assertThat(read).isNotDone();

    other.release();

    assertThat(read.join().objects()).hasSize(1);
  }

  @Test
  void oneThatOutgrowsItsRoomIsRefusedAndGetsThroughAlone() {
    HeapPool.Share other = pool.share();
    other.growTo(8 << 20);
    FetchRequest all = FetchRequest.of(1).withDepth(1);

    assertRefused(() -> fetch(all), ErrorCode.TOO_MANY, "limit");
    other.release();
    assertThat(fetch(all).objects()).hasSizeGreaterThan(10);
  }

  @Test
  void pastVersionsAreChargedAlthoughThePresentOnesAreSmall() {
    ChangeSet.Builder emptying = ChangeSet.builder();
    for (long id = 2; id <= 21; id++) {
      emptying.update(
          new Update(id, Condition.ALWAYS, Map.of(), List.of("data"), Map.of(), Map.of()));
    }
    String past;
    try (ServiceUse use = services.borrow(CAMPUS)) {
      use.store().history().keep(Duration.ofDays(1));
      use.store().commit(emptying.build());
      past = use.store().begin(Duration.ofHours(1), new AsOf.Commit(1)).id();
    }
    HeapPool.Share other = pool.share();
    other.growTo(8 << 20);
    FetchRequest all = FetchRequest.of(1).withDepth(1);

    assertThat(fetch(all).objects()).hasSize(21);
    assertRefused(() -> fetch(all.withTransaction(past)), ErrorCode.TOO_MANY, "limit");
    other.release();
    assertThat(fetch(all.withTransaction(past)).objects()).hasSizeGreaterThan(10);
  }

  private Graph fetch(FetchRequest request) {
    try (ReadMeter.Account heap = services.meter().open(pool.share(), ReadMeter.Use.KEEPS_ALL);
        ServiceUse use = services.borrow(CAMPUS)) {
      return use.store().fetch(request);
    }
  }
}
