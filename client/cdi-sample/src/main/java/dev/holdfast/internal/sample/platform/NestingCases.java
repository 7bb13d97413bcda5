package dev.holdfast.internal.sample.platform;

import dev.holdfast.ConflictException;
import jakarta.enterprise.context.Dependent;
import java.io.IOException;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** Transactions and units inside each other, objects that cross between them, and repetition. */
@Dependent
class NestingCases extends Steps {
  @Override
  void addTo(Map<String, Work> cases) {
    addSuspensions(cases);
    addCrossings(cases);
    addUnseenChanges(cases);
    addRepetitions(cases);
    addRepetitionsAfterCommits(cases);
    cases.put("unit", () -> cdi.unit(this::rename));
    cases.put("unit-checked", () -> cdi.unit(all(this::rename, Steps::throwChecked)));
    cases.put("unit-invalid", () -> cdi.unit(() -> part().stock.add(-8)));
    cases.put("write-invalid", () -> store.write(ws -> partIn(ws).parts.add(new Part(" "))));
    cases.put("task-unit", () -> inTask(() -> cdi.unit(this::rename)));
    cases.put("task-transactional-unit", () -> inTask(() -> cdi.requiredUnit(this::both)));
    cases.put(
        "task-units-in-one-transaction",
        () -> inTask(() -> cdi.required(all(unit(this::both), unit(this::audit)))));
    cases.put(
        "task-unit-then-rollback",
        () -> inTask(() -> cdi.required(all(unit(this::both), this::doom))));
  }

  private void addSuspensions(Map<String, Work> cases) {
    Work inner = () -> cdi.requiresNew(this::audit);
    Work failingInner = () -> cdi.requiresNew(all(this::audit, Steps::throwUnchecked));
    cases.put("new-both-commit", () -> cdi.required(all(this::both, inner)));
    cases.put("new-outer-rolls-back", () -> cdi.required(all(this::both, inner, this::doom)));
    cases.put("new-after-doom", () -> cdi.required(all(this::both, this::doom, inner)));
    cases.put(
        "new-inner-rolls-back", () -> cdi.required(all(this::both, () -> failing(failingInner))));
    cases.put(
        "new-ejb",
        () -> ejb.required(all(this::both, () -> ejb.requiresNew(this::audit), this::doom)));
    Work outside = () -> cdi.unitOutside(() -> part().parts.get(0).name = "audited");
    cases.put("not-supported", () -> cdi.required(all(this::both, outside, this::doom)));
    cases.put("transaction-in-unit", () -> cdi.unit(() -> ejb.required(this::both)));
    cases.put(
        "transaction-reads-in-changed-unit",
        () -> cdi.unit(all(this::rename, () -> ejb.required(all(this::part, this::doom)))));
    cases.put(
        "transaction-changes-in-changed-unit",
        () -> cdi.unit(all(this::rename, () -> ejb.required(this::audit))));
  }

  private void addCrossings(Map<String, Work> cases) {
    cases.put("earlier-object", () -> renameEarlier(this::persist));
    cases.put("earlier-object-rolls-back", () -> renameEarlier(this::duplicate));
    cases.put(
        "earlier-changed-object",
        () -> {
          part().name = "loose";
          renameEarlier(this::persist);
        });
    cases.put(
        "outer-object-in-new",
        () ->
            cdi.required(
                () -> {
                  Part outer = part();
                  outer.quantity++;
                  cdi.requiresNew(() -> outer.name = "new");
                }));
  }

  /** The transaction never calls Holdfast, and springs no trap for a change. */
  private void addUnseenChanges(Map<String, Work> cases) {
    Work failing = all(this::persist, Steps::throwUnchecked);
    cases.put("earlier-change", all(this::rename, () -> cdi.required(this::persist)));
    cases.put("earlier-change-ejb", all(this::rename, () -> ejb.required(this::persist)));
    cases.put("earlier-change-rolls-back", all(this::rename, () -> cdi.required(failing)));
    cases.put(
        "earlier-array-rolls-back",
        () -> {
          int[] bins = part().bins;
          ejb.required(all(() -> Arrays.fill(bins, 9), failing));
        });
    cases.put(
        "user-array-rolls-back",
        () -> {
          Part earlier = part();
          inUserTransaction(all(() -> Arrays.fill(earlier.bins, 9), failing));
        });
    cases.put(
        "user-array",
        () -> {
          Part earlier = part();
          inUserTransaction(all(() -> Arrays.fill(earlier.bins, 9), this::persist));
        });
    cases.put("earlier-read-outlasts-jpa", () -> incrementAround(this::persist));
    cases.put("unit-changes-after-transaction", () -> cdi.unit(() -> incrementAround(this::audit)));
  }

  /** Would overwrite the rival's change, if the transaction made the workspace forget the read. */
  private void incrementAround(Work transaction) throws Exception {
    int quantity = part().quantity;
    ejb.required(transaction);
    rival();
    cdi.unit(() -> part().quantity = quantity + 1);
  }

  private void addRepetitionsAfterCommits(Map<String, Work> cases) {
    Work counted = () -> part().quantity++;
    Work rivalledOnce = rivalled(1, counted);
    cases.put(
        "repeat-not-after-ejb",
        () ->
            cdi.repeatingUnit(all(() -> ejb.required(counted), () -> ejb.required(rivalledOnce))));
    cases.put(
        "repeat-not-after-commit",
        () -> cdi.repeatingUnit(all(counted, workspace::commit, rivalledOnce)));
    cases.put(
        "repeat-not-after-checked",
        () ->
            cdi.repeatingRequired(
                () -> {
                  journal.add("run" + journal.texts().size());
                  throw new IOException(new ConflictException("elsewhere", null));
                }));
  }

  private void addRepetitions(Map<String, Work> cases) {
    Work counted = () -> part().quantity++;
    Work logged = all(counted, this::persist);
    cases.put("repeat-unit", () -> cdi.repeatingUnit(rivalled(2, counted)));
    cases.put("repeat-gives-up", () -> cdi.repeatingUnit(rivalled(10, counted)));
    cases.put("repeat-transactional", () -> cdi.repeatingRequired(rivalled(2, logged)));
    cases.put("repeat-around-ejb", () -> repeatAroundEjb(rivalled(2, logged)));
    cases.put("repeat-not-in-ejb", () -> ejb.repeatingUnit(rivalled(1, logged)));
    cases.put(
        "repeat-not-joined", () -> cdi.required(() -> cdi.repeatingRequired(rivalled(1, logged))));
    cases.put("repeat-not-nested", () -> cdi.unit(() -> cdi.repeatingUnit(rivalled(1, counted))));
    cases.put(
        "repeat-not-after-changes",
        all(this::rename, () -> cdi.repeatingUnit(rivalled(1, counted))));
    cases.put("repeat-new", () -> cdi.repeatingNew(rivalled(2, logged)));
    cases.put(
        "repeat-new-in-transaction",
        () -> cdi.required(all(() -> cdi.repeatingNew(rivalled(2, logged)), this::doom)));
    cases.put("repeat-no-duplicate", () -> cdi.repeatingRequired(all(counted, this::duplicate)));
  }

  private void repeatAroundEjb(Work work) throws Exception {
    cdi.repeatingUnit(() -> ejb.required(work));
  }

  private Work unit(Work work) {
    return () -> cdi.unit(work);
  }

  /** Changes an object in a transaction that never calls the workspace. */
  private void renameEarlier(Work rest) throws Exception {
    Part earlier = part();
    cdi.required(all(() -> earlier.name = "new", rest));
  }

  /** Makes work conflict the first few times. */
  private Work rivalled(int times, Work work) {
    AtomicInteger runs = new AtomicInteger();
    return () -> {
      work.run();
      if (runs.incrementAndGet() <= times) {
        rival();
      }
    };
  }
}
