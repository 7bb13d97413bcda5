package dev.holdfast.internal.cdi.transaction;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.ConflictException;
import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.PastCommit;
import dev.holdfast.Workspace;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Set;
import java.util.concurrent.Callable;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.Executors;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** WildFly ends a transaction that times out on another thread, which GlassFish cannot show. */
class TimeoutTest {
  private final OneTransaction transaction = new OneTransaction();
  private final RequestWorkspaces request = new RequestWorkspaces();
  private Holdfast store;
  private Workspace workspace;
  private Units units;

  private static final class OneTransaction implements ThreadTransactions {
    State state = State.NONE;
    Object attachment;
    Participant participant;

    void timeOut() {
      state = State.OVER;
      CompletableFuture.runAsync(() -> participant.ended(false)).join();
    }

    @Override
    public boolean isAvailable() {
      return true;
    }

    @Override
    public State state() {
      return state;
    }

    @Override
    public <T> T attachment(Object key, Class<T> type, Supplier<T> maker) {
      attachment = attachment == null ? maker.get() : attachment;
      return type.cast(attachment);
    }

    @Override
    public boolean enlist(Participant given) {
      participant = given;
      return state == State.ACTIVE;
    }
  }

  @BeforeEach
  void open(@TempDir Path directory) {
    store = Holdfast.open(directory, Options.defaults().withHistory(Duration.ofHours(1)));
    WorkspaceRouter router = new WorkspaceRouter(store, transaction, true, () -> request);
    workspace = router.currentWorkspace();
    units = new Units(router, workspace);
  }

  @AfterEach
  void close() {
    request.end();
    store.close();
  }

  @Test
  void theThreadReadsOnButChangesNothingUntilItLeavesTheTransaction() throws Exception {
    changeAndTimeOut();
    assertThat(workspace.rootNames()).isEmpty();
    assertThatThrownBy(() -> workspace.setRoot("late", 1)).hasMessageContaining("its timeout");

    transaction.state = ThreadTransactions.State.NONE;
    unit(() -> workspace.setRoot("next", 1));

    assertThat(stored()).containsExactly("next");
  }

  @Test
  void aUnitAroundTheTransactionFailsRatherThanLoseItsLaterChanges() {
    assertThatThrownBy(
            () ->
                unit(
                    () -> {
                      changeAndTimeOut();
                      transaction.state = ThreadTransactions.State.NONE;
                      workspace.setRoot("later", 1);
                    }))
        .hasMessageContaining("timed out");

    assertThat(stored()).isEmpty();
  }

  @Test
  void aUnitKeepsItsChangesIfATransactionThatOnlyReadTimesOut() throws Exception {
    unit(
        () -> {
          workspace.setRoot("unit", 1);
          transaction.state = ThreadTransactions.State.ACTIVE;
          workspace.rootNames();
          transaction.timeOut();
          transaction.state = ThreadTransactions.State.NONE;
        });

    assertThat(stored()).containsExactly("unit");
  }

  @Test
  void aNoteSharesTheFateOfItsTransactionOrUnit() throws Exception {
    transaction.state = ThreadTransactions.State.ACTIVE;
    workspace.note("committed");
    workspace.setRoot("n", 1);
    transaction.participant.commit();
    transaction.participant.ended(true);
    transaction.attachment = null;
    workspace.note("timed out");
    changeAndTimeOut();
    transaction.state = ThreadTransactions.State.NONE;
    unit(() -> workspace.setRoot("n", 2));
    unit(
        () -> {
          workspace.note("unit");
          workspace.setRoot("n", 3);
        });

    assertThat(store.commits())
        .extracting(PastCommit::note)
        .containsExactly("unit", null, "committed");
  }

  @Test
  void aUnitIsNotRepeatedForTheConflictOfAnUndo() throws Exception {
    IntStream.range(0, 3).forEach(i -> store.write(ws -> ws.setRoot("n", i)));
    AtomicInteger runs = new AtomicInteger();
    Units.Call call = units.enter(Runnable.class.getMethod("run"), 5);

    assertThatThrownBy(
            () -> call.insideTransaction(() -> store.undo(2, "run " + runs.incrementAndGet())))
        .isInstanceOf(ConflictException.class);
    assertThat(runs).hasValue(1);
  }

  private void changeAndTimeOut() {
    transaction.state = ThreadTransactions.State.ACTIVE;
    workspace.setRoot("lost", 1);
    transaction.timeOut();
  }

  private void unit(Runnable work) throws Exception {
    Callable<Object> body = Executors.callable(work);
    units.enter(Runnable.class.getMethod("run"), 1).insideTransaction(body);
  }

  private Set<String> stored() {
    return store.read(Workspace::rootNames);
  }
}
