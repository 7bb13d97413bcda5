package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.storage.DirectoryKind;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.FutureTask;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(60)
class ConditionalDeleteTest extends ServicesFixture {
  private static final ChangeSet CHANGE = ChangeSet.builder().root("mine", Value.of(1)).build();

  @Test
  void deletesOnlyAtTheGivenCommit() {
    createFilled(CAMPUS);

    assertRefused(() -> services.deleteAt(CAMPUS, 0, () -> {}), ErrorCode.CONFLICT, "seq 1, not 0");
    assertThat(seq(CAMPUS)).isEqualTo(1);

    services.deleteAt(CAMPUS, 1, () -> {});
    assertThat(stores()).isEmptyDirectory();
    assertRefused(() -> seq(CAMPUS), ErrorCode.NOT_FOUND, "no service");
  }

  @Test
  void keepsACommitThatWasUnderWay() {
    services.create(CAMPUS, null, null);
    FutureTask<Void> delete = new FutureTask<>(() -> services.deleteAt(CAMPUS, 0, () -> {}), null);

    try (ServiceUse use = services.borrow(CAMPUS)) {
      startUntil(delete, Thread.State.TIMED_WAITING);
      use.store().commit(CHANGE);
    }

    assertThatThrownBy(delete::get).hasCauseInstanceOf(CommitConflictException.class);
    start();
    assertThat(seq(CAMPUS)).isEqualTo(1);
  }

  @Test
  void leavesALongRequestUndisturbed() {
    services.create(CAMPUS, null, null);

    try (ServiceUse use = services.borrow(CAMPUS)) {
      assertRefused(() -> services.deleteAt(CAMPUS, 0, () -> {}), ErrorCode.CONFLICT, "in use");
      use.checkNotRecalled();
      assertThat(use.store().commit(CHANGE).seq()).isEqualTo(1);
    }
  }

  @Test
  void lendsNothingBetweenTheCheckAndTheClose() {
    CatalogEntry entry = new CatalogEntry(CAMPUS, StoreLocation.fresh("xodus", CAMPUS), 64);
    UseCounter useCounter =
        new UseCounter(
            entry,
            new StoreFactory(List.of(DirectoryKind.xodus(stores()))).create(entry),
            () -> {});
    FutureTask<ServiceUse> late = new FutureTask<>(useCounter::lend);

    boolean ran =
        useCounter.whileUnused(
            Duration.ZERO,
            store -> {
              startUntil(late, Thread.State.BLOCKED);
              useCounter.close(Duration.ZERO);
            });

    assertThat(ran).isTrue();
    assertThatThrownBy(late::get).hasMessageContaining("is closing");
  }

  private static void startUntil(FutureTask<?> task, Thread.State state) {
    Thread thread = new Thread(task);
    thread.start();
    while (thread.getState() != state && !task.isDone()) {
      Thread.yield();
    }
  }
}
