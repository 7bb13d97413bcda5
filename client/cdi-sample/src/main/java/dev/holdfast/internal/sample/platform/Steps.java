package dev.holdfast.internal.sample.platform;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import jakarta.annotation.Resource;
import jakarta.enterprise.concurrent.ManagedExecutorService;
import jakarta.inject.Inject;
import jakarta.transaction.Status;
import jakarta.transaction.TransactionSynchronizationRegistry;
import jakarta.transaction.UserTransaction;
import java.io.IOException;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.TimeUnit;

/** What the cases are made of. Each starts with a part named "old", and the entry "taken". */
@SuppressWarnings("NullAway.Init")
abstract class Steps {
  @Inject Holdfast store;
  @Inject Workspace workspace;
  @Inject Journal journal;
  @Inject Boundaries cdi;
  @Inject StatelessBoundaries ejb;
  @Inject UserTransaction user;
  @Resource TransactionSynchronizationRegistry registry;
  @Resource ManagedExecutorService executor;

  /** Adds the cases by their names. */
  abstract void addTo(Map<String, Work> cases);

  static Part partIn(Workspace workspace) {
    return Objects.requireNonNull(workspace.root("part", Part.class));
  }

  static Work all(Work... steps) {
    return () -> {
      for (Work step : steps) {
        step.run();
      }
    };
  }

  static void throwChecked() throws IOException {
    throw new IOException("on purpose");
  }

  static void throwUnchecked() {
    throw new IllegalStateException("on purpose");
  }

  /** Runs work that must fail, and goes on. */
  static void failing(Work work) {
    try {
      work.run();
    } catch (Exception expected) {
      return;
    }
    throw new AssertionError("the work did not fail");
  }

  Part part() {
    return partIn(workspace);
  }

  void rename() {
    part().name = "new";
  }

  void persist() {
    journal.add("new");
  }

  void both() {
    rename();
    persist();
  }

  /** JPA notices this only when it flushes. */
  void duplicate() {
    journal.add("taken");
  }

  void doom() {
    registry.setRollbackOnly();
  }

  /** Commits a change to the part in another transaction. */
  void rival() {
    store.write(other -> partIn(other).quantity += 100);
  }

  /** Changes an object that no other step uses. */
  void audit() {
    part().parts.get(0).name = "audited";
    journal.add("audit");
  }

  void inTask(Work work) throws Exception {
    executor
        .submit(
            () -> {
              work.run();
              return true;
            })
        .get(1, TimeUnit.MINUTES);
  }

  void inUserTransaction(Work work) throws Exception {
    user.begin();
    try {
      work.run();
      user.commit();
    } finally {
      if (user.getStatus() != Status.STATUS_NO_TRANSACTION) {
        user.rollback();
      }
    }
  }
}
