package dev.holdfast.internal.sample.platform;

import jakarta.enterprise.context.Dependent;
import java.util.Map;
import java.util.concurrent.atomic.AtomicInteger;

/** Transactions and units inside each other, objects that cross between them, and repetition. */
@Dependent
class NestingCases extends Steps {
  @Override
  void addTo(Map<String, Work> cases) {
    addSuspensions(cases);
    addCrossings(cases);
    addRepetitions(cases);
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
