package dev.holdfast.internal.server.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.ConflictException;
import dev.holdfast.internal.store.ErrorCode;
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

    try (Loan loan = services.borrow(CAMPUS)) {
      startUntil(delete, Thread.State.TIMED_WAITING);
      loan.store().commit(CHANGE);
    }

    assertThatThrownBy(delete::get).hasCauseInstanceOf(ConflictException.class);
    start();
    assertThat(seq(CAMPUS)).isEqualTo(1);
  }

  @Test
  void leavesALongRequestUndisturbed() {
    services.create(CAMPUS, null, null);

    try (Loan loan = services.borrow(CAMPUS)) {
      assertRefused(() -> services.deleteAt(CAMPUS, 0, () -> {}), ErrorCode.CONFLICT, "in use");
      loan.checkNotRecalled();
      assertThat(loan.store().commit(CHANGE).seq()).isEqualTo(1);
    }
  }

  @Test
  void lendsNothingBetweenTheCheckAndTheClose() {
    CatalogEntry entry = new CatalogEntry(CAMPUS, StoreLocation.fresh("xodus", CAMPUS), 64);
    Lender lender =
        new Lender(
            entry, new Stores(List.of(DirectoryKind.xodus(stores()))).create(entry), () -> {});
    FutureTask<Loan> late = new FutureTask<>(lender::lend);

    boolean ran =
        lender.whileUnused(
            Duration.ZERO,
            store -> {
              startUntil(late, Thread.State.BLOCKED);
              lender.close(Duration.ZERO);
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
