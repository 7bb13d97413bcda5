package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.migration.StorageMove;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.Changes;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.store.Value;
import java.nio.file.Path;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class MigrationTest extends TwoStoragesFixture {
  @Test
  void transactionsReplicasKeysAndWaitersCarryOn() {
    createFilled(CAMPUS);
    ChangeSet keyed = ChangeSet.builder().root("keyed", Value.of(1)).build();
    String epoch;
    try (ServiceUse use = services.borrow(CAMPUS)) {
      ObjectStore store = use.store();
      epoch = store.info().epoch();
      store.commit(keyed, "key");
      store.register(new RegistrationSettings("laptop", true, RegistrationSettings.DEFAULT_LEASE));
      String transaction = store.begin(Transaction.DEFAULT_LEASE).id();
      store.stage(transaction, ChangeSet.builder().create("it", "Room", Map.of()).build());
      CompletableFuture<Changes> waiter = store.changes(2, null, Duration.ofMinutes(1));

      services.migrate(CAMPUS, "other").join();

      store.commit(transaction, ChangeSet.builder().root("it", Value.newRef("it")).build(), null);
      assertThat(waiter.join().seq()).isEqualTo(3);
      assertThat(use.entry().location().storage()).isEqualTo("other");
    }
    assertNoStoreButThoseOfServices();
    start();
    try (ServiceUse use = services.borrow(CAMPUS)) {
      assertThat(use.store().commit(keyed, "key").seq()).isEqualTo(2);
      assertThat(use.store().replicas()).hasSize(1);
      assertThat(use.store().info().epoch()).isEqualTo(epoch);
      assertThat(use.store().info().objects()).isEqualTo(1);
    }
  }

  @Test
  void crashAtAnyStepLeavesOneWholeCopyInUse() {
    createFilled(CAMPUS);
    AtomicLong acknowledged = new AtomicLong();
    List<String> outcomes = new ArrayList<>();

    List<String> failed =
        failEachStep(
            true,
            () -> {
              services.migrate(CAMPUS, "xodus").join();
              acknowledged.set(commit(CAMPUS));
            },
            () -> {
              // A migration that cannot learn the fate of its switch ends only with the server.
              CompletableFuture<Boolean> asking = new CompletableFuture<>();
              Consumer<String> faults = steps.watcher;
              steps.watcher =
                  step -> {
                    if (step.equals("before catalog.settle")) {
                      asking.complete(true);
                    }
                    faults.accept(step);
                  };
              CompletableFuture.anyOf(services.migrate(CAMPUS, "other"), asking).join();
            },
            () -> {
              start();
              assertThat(seq(CAMPUS)).isEqualTo(acknowledged.get());
              assertNoStoreButThoseOfServices();
              outcomes.add(storageOf(CAMPUS));
            });

    int switched = failed.indexOf("after catalog.move");
    assertThat(failed)
        .contains("after other.write", "before xodus.destroy", "after catalog.forget");
    assertThat(outcomes.subList(0, switched)).containsOnly("xodus");
    assertThat(outcomes.subList(switched, outcomes.size())).containsOnly("other");
  }

  @Test
  void passingFaultAtAnyStepLosesNoLaterCommit() {
    createFilled(CAMPUS);

    List<String> failed =
        failEachStep(
            false,
            () -> services.migrate(CAMPUS, "xodus").join(),
            () -> services.migrate(CAMPUS, "other").join(),
            () -> {
              steps.watcher = step -> {};
              String storage = storageOf(CAMPUS);
              long last = commit(CAMPUS);
              start();
              assertThat(storageOf(CAMPUS)).isEqualTo(storage);
              assertThat(seq(CAMPUS)).isEqualTo(last);
              assertNoStoreButThoseOfServices();
            });

    assertThat(failed).contains("before catalog.move", "after catalog.move");
  }

  @Test
  void showsItsProgressAndLetsCommitsAndOtherChangesGoOn() {
    createFilled(CAMPUS);
    at(
        "after other.write",
        () -> {
          assertThat(services.migration(CAMPUS).orElseThrow())
              .isEqualTo(
                  new MigrationStatus(
                      "other",
                      new StorageMove.Progress(StorageMove.Phase.COPYING, 0),
                      false,
                      null));
          assertRefused(
              () -> services.migrate(CAMPUS, "xodus"), ErrorCode.CONFLICT, "being migrated");
          commit(CAMPUS);
          services.create(new ServiceName("shop"), null, null);
        });

    services.migrate(CAMPUS, "other").join();

    assertThat(services.migration(CAMPUS).orElseThrow().ended()).isTrue();
    start();
    assertThat(storageOf(CAMPUS)).isEqualTo("other");
    assertThat(seq(CAMPUS)).isEqualTo(2);
  }

  @Test
  void failureStaysOnShow() {
    createFilled(CAMPUS);
    at("before other.write", Steps::fail);

    assertThatThrownBy(services.migrate(CAMPUS, "other")::join).hasMessageContaining("injected");

    assertThat(services.migration(CAMPUS).orElseThrow().error())
        .isEqualTo("the migration of service \"campus\" to \"other\" failed: injected");
    assertNoStoreButThoseOfServices();
  }

  @ParameterizedTest
  @ValueSource(
      strings = {
        "after other.create",
        "after other.write",
        "before catalog.move",
        "after catalog.move"
      })
  void deletingOrStoppingMeanwhileIsSafe(String step) throws InterruptedException {
    createFilled(CAMPUS);
    interruptAt(step, services::close);
    start();
    assertThat(storageOf(CAMPUS)).isEqualTo(step.endsWith("move") ? "other" : "xodus");
    assertThat(seq(CAMPUS)).isEqualTo(1);
    assertNoStoreButThoseOfServices();

    services.migrate(CAMPUS, "xodus").join();
    interruptAt(step, () -> services.delete(CAMPUS, () -> {}));
    assertThat(services.list()).isEmpty();
    assertNoStoreButThoseOfServices();
  }

  @Test
  void failedDeleteDuringAnUnknownSwitchReopensTheCopyThatTheCatalogNames() {
    createFilled(CAMPUS);
    CompletableFuture<Boolean> asking = new CompletableFuture<>();
    steps.watcher =
        step -> {
          if (step.equals("before catalog.settle")) {
            asking.complete(true);
          }
          if (step.equals("after catalog.move") || (asking.isDone() && step.contains("catalog"))) {
            Steps.fail();
          }
        };
    CompletableFuture<?> migration = services.migrate(CAMPUS, "other");
    asking.join();
    assertRefused(() -> commit(CAMPUS), ErrorCode.UNAVAILABLE, "until the catalog tells");
    assertThat(seq(CAMPUS)).isEqualTo(1);
    assertRefused(() -> services.delete(CAMPUS, () -> {}), ErrorCode.UNAVAILABLE, "injected");
    assertThatThrownBy(migration::join).hasMessageContaining("stopped before the catalog");

    steps.watcher = step -> {};
    services.doUpkeep();

    assertThat(storageOf(CAMPUS)).isEqualTo("other");
    assertThat(commit(CAMPUS)).isEqualTo(2);
    assertNoStoreButThoseOfServices();
  }

  @Test
  void takesNoCommitIntoEitherCopyOfAServiceThatAnotherNodeGotDuringTheSwitch() {
    createFilled(CAMPUS);
    AtomicInteger asked = new AtomicInteger();
    CompletableFuture<Boolean> answered = new CompletableFuture<>();
    steps.watcher =
        step -> {
          if (step.equals("after catalog.move")) {
            // A node's catalog lists only what that node keeps.
            catalog().remove(catalog().services().get(0));
            Steps.fail();
          }
          if (step.equals("before catalog.settle") && asked.incrementAndGet() == 2) {
            answered.complete(true);
          }
        };

    CompletableFuture.anyOf(services.migrate(CAMPUS, "other"), answered).join();

    assertRefused(() -> commit(CAMPUS), ErrorCode.UNAVAILABLE, "until the catalog tells");
  }

  @Test
  void refusesAnUnknownStorageAndLeavesAServiceThatIsThere() {
    Path directory = createFilled(CAMPUS);

    assertRefused(() -> services.migrate(CAMPUS, "tape"), ErrorCode.INVALID, "no storage \"tape\"");
    assertThat(services.migrate(CAMPUS, "xodus")).isCompleted();

    assertThat(directory).exists();
    assertThat(services.migration(CAMPUS)).isEmpty();
  }

  /** Lets the migration go on from the step once the other thread waits for it. */
  private void interruptAt(String step, Runnable interruption) throws InterruptedException {
    Thread other = new Thread(interruption);
    at(
        step,
        () -> {
          other.start();
          while (other.getState() != Thread.State.WAITING && other.isAlive()) {
            Thread.yield();
          }
        });
    services.migrate(CAMPUS, "other").handle((done, failure) -> true).join();
    other.join();
  }
}
