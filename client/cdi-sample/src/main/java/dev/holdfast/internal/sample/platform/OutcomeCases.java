package dev.holdfast.internal.sample.platform;

import jakarta.enterprise.context.Dependent;
import jakarta.transaction.Status;
import jakarta.transaction.Synchronization;
import java.util.Map;
import java.util.concurrent.TimeUnit;

/** Each way to begin a transaction, with each way to end one. */
@Dependent
class OutcomeCases extends Steps {
  private interface Boundary {
    void run(Work work) throws Exception;
  }

  @Override
  void addTo(Map<String, Work> cases) {
    addEndings(cases, "transactional", cdi::required);
    addEndings(cases, "transactional-unit", cdi::requiredUnit);
    addEndings(cases, "ejb", ejb::required);
    addEndings(cases, "user", this::inUserTransaction);
    addEndings(cases, "task-ejb", work -> inTask(() -> ejb.required(work)));
    addEndings(cases, "task-transactional", work -> inTask(() -> cdi.required(work)));
    cases.put("rule-rolls-back", () -> cdi.withRules(all(this::both, Steps::throwChecked)));
    cases.put("rule-commits", () -> cdi.withRules(all(this::both, Steps::throwUnchecked)));
    cases.put("timeout", () -> withTimeout(all(this::both, this::awaitTimeout)));
    cases.put("timeout-first", () -> withTimeout(all(this::awaitTimeout, this::tryToRename)));
    cases.put(
        "flushed-first", () -> cdi.required(all(this::persist, journal::flush, this::rename)));
    cases.put("doomed-first", () -> cdi.required(all(this::doom, this::rename)));
    cases.put("late-duplicate", () -> cdi.required(all(this::rename, this::duplicateAtTheEnd)));
    cases.put("commit-by-hand", () -> cdi.required(all(this::both, workspace::commit)));
    cases.put("window", () -> cdi.required(all(this::both, this::breakDatabase)));
  }

  private void addEndings(Map<String, Work> cases, String name, Boundary boundary) {
    Map.<String, Work>of(
            "returns", this::both,
            "duplicate-last", all(this::rename, this::duplicate),
            "duplicate-first", all(this::duplicate, this::rename),
            "rollback-only", all(this::both, this::doom),
            "checked", all(this::both, Steps::throwChecked),
            "unchecked", all(this::both, Steps::throwUnchecked),
            "conflict", all(this::both, this::rival),
            "invalid", all(this::persist, () -> part().name = "reserved"))
        .forEach((ending, work) -> cases.put(name + "-" + ending, () -> boundary.run(work)));
  }

  private void withTimeout(Work work) throws Exception {
    user.setTransactionTimeout(1);
    try {
      inUserTransaction(work);
    } finally {
      user.setTransactionTimeout(0);
    }
  }

  private void awaitTimeout() throws InterruptedException {
    long deadline = System.nanoTime() + TimeUnit.MINUTES.toNanos(1);
    while (registry.getTransactionStatus() == Status.STATUS_ACTIVE
        && System.nanoTime() < deadline) {
      Thread.sleep(10);
    }
  }

  /** At a timeout some servers roll back at once, and others only doom the transaction. */
  private void tryToRename() {
    if (registry.getTransactionStatus() == Status.STATUS_MARKED_ROLLBACK) {
      rename();
    } else {
      failing(this::rename);
    }
  }

  /** Makes JPA join only while the transaction ends. */
  private void duplicateAtTheEnd() {
    registry.registerInterposedSynchronization(
        new Synchronization() {
          @Override
          public void beforeCompletion() {
            duplicate();
            journal.flush();
          }

          @Override
          public void afterCompletion(int status) {}
        });
  }

  private void breakDatabase() {
    FailingDataSource.FAILS_NEXT_COMMIT.set(true);
  }
}
