package dev.holdfast.internal.relational;

import static dev.holdfast.internal.relational.Batches.assertFails;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ObjectStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.testdatabase.FaultyProxy;
import dev.holdfast.internal.testdatabase.FaultyProxy.Cut;
import dev.holdfast.internal.testdatabase.FaultyProxy.Trap;
import dev.holdfast.internal.testdatabase.TestPostgres;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** A commit whose connection breaks is found to have happened or not, and that stays so. */
@Timeout(value = 120, threadMode = Timeout.ThreadMode.SEPARATE_THREAD)
class CutCommitTest {
  private static final String WRITE = "insert into holdfast_object";

  private final TestPostgres postgres = TestPostgres.shared();
  private final String schema = postgres.newSchema();
  private FaultyProxy proxy;
  private RelationalDatabase database;
  private PersistenceManager store;

  @BeforeEach
  void connect() throws IOException {
    proxy = new FaultyProxy(postgres.port());
    database =
        RelationalDatabase.open(postgres.url(schema, proxy.port()) + FaultyProxy.URL_SETTINGS);
    store = database.createStore("s");
  }

  @AfterEach
  void disconnect() {
    database.close();
    proxy.close();
  }

  @ParameterizedTest
  @EnumSource(names = {"BEFORE_REQUEST", "BEFORE_SYNC"})
  void writeCutBeforeItsCommitNeverAppearsEvenIfTheRestArrivesLate(Cut cut) {
    store.write(Batches.numbered(1));
    Trap trap = proxy.cut(WRITE, cut);
    assertFails(ErrorCode.UNAVAILABLE, () -> store.write(Batches.numbered(2)));
    store.recover();
    assertThat(Batches.number(store)).isEqualTo(1);
    trap.deliverLate();
    assertThat(Batches.number(store)).isEqualTo(1);
    store.write(Batches.numbered(3));
    assertThat(Batches.ids(store)).containsExactly(1L, 3L);
  }

  @ParameterizedTest
  @EnumSource
  void writeWhoseRestArrivesBeforeRecoveryIsPresent(Cut cut) {
    Trap trap = proxy.cut(WRITE, cut);
    assertFails(ErrorCode.UNAVAILABLE, () -> store.write(Batches.numbered(2)));
    trap.deliverLate();
    store.recover();
    assertThat(Batches.number(store)).isEqualTo(2);
  }

  @ParameterizedTest
  @EnumSource(names = {"BEFORE_REQUEST", "BEFORE_SYNC"})
  void lateWriteCannotReachAStoreThatAnotherServerHasOpened(Cut cut) {
    Trap trap = proxy.cut(WRITE, cut);
    assertFails(ErrorCode.UNAVAILABLE, () -> store.write(Batches.numbered(2)));
    try (RelationalDatabase other = RelationalDatabase.open(postgres.url(schema))) {
      PersistenceManager taken = other.openStore("s");
      trap.deliverLate();
      assertThat(Batches.ids(taken)).isEmpty();
    }
  }

  @Test
  void recoveryWhoseOwnAnswerIsLostCanBeRepeated() {
    proxy.cut("COMMIT", Cut.AFTER_ANSWER);
    assertFails(ErrorCode.UNAVAILABLE, store::recover);
    store.recover();
    store.write(Batches.numbered(1));
    assertThat(Batches.number(store)).isEqualTo(1);
  }

  @ParameterizedTest
  @EnumSource
  void engineTellsTheClientTheTrueOutcome(Cut cut) {
    try (ObjectStore engine = Engine.open(store, 64)) {
      engine.commit(setTo(1));
      Trap trap = proxy.cut(WRITE, cut);
      if (cut == Cut.AFTER_ANSWER) {
        engine.commit(setTo(2));
      } else {
        assertThat(assertFails(ErrorCode.UNAVAILABLE, () -> engine.commit(setTo(2))))
            .isNotInstanceOf(CommitInDoubtException.class);
      }
      trap.deliverLate();
    }
    try (ObjectStore engine = Engine.open(database.openStore("s"), 64)) {
      assertThat(engine.fetch(FetchRequest.of(0)).objects().get(0).fields())
          .containsEntry("n", Value.of(cut == Cut.AFTER_ANSWER ? 2 : 1));
    }
  }

  @Test
  void settlingTheCatalogWaitsForAChangeWhoseCommitIsStillOnItsWay() throws Exception {
    CatalogTable catalog = database.catalog();
    Trap trap = proxy.cut("COMMIT", Cut.BEFORE_REQUEST);
    assertFails(
        ErrorCode.UNAVAILABLE,
        () -> catalog.compareAndSet(new CatalogTable.Put("a", 0, new byte[1])));
    CompletableFuture<Boolean> found =
        CompletableFuture.supplyAsync(
            () -> {
              catalog.settle();
              return catalog.find("a").isPresent();
            });
    try (var connection = postgres.connectAsAdministrator();
        var waiters = connection.prepareStatement("select from pg_locks where not granted")) {
      while (!found.isDone() && !waiters.executeQuery().next()) {
        Thread.onSpinWait();
      }
    }
    trap.deliverLate();
    assertThat(found.get()).isTrue();
  }

  private static ChangeSet setTo(int number) {
    return ChangeSet.builder().root("n", Value.of(number)).build();
  }
}
