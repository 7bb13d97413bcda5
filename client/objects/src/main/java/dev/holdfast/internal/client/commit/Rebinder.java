package dev.holdfast.internal.client.commit;

import dev.holdfast.internal.client.instances.FieldLoader;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.lending.PartCount;
import dev.holdfast.internal.client.lending.ValueParts;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * After a commit, ties the arrays and collections in the fields that it encoded to their owners.
 * Its workspace's lock must be held.
 */
final class Rebinder {
  /** A field's value, and the parts of it that can change in place. */
  private record Rebinding(
      ObjectState state, FieldMapping field, @Nullable Object value, PartCount met) {}

  private record Whole(ObjectState state, FieldMapping field, Object value) {}

  private final ObjectSpace space;
  private final FieldLoader loader;
  private final List<Rebinding> rebindings = new ArrayList<>();

  /** Those of new objects that have no other part, which need no release. */
  private final List<Whole> wholes = new ArrayList<>();

  private final List<ObjectState> toHollow = new ArrayList<>();
  private final List<ObjectState> toLoadAgain = new ArrayList<>();

  Rebinder(ObjectSpace space) {
    this.space = space;
    this.loader = space.loader();
  }

  void add(ObjectState state, FieldMapping field, @Nullable Object value, PartCount met) {
    // The program has never had such an array, but it has had any part that it put into it.
    if (!state.isUnlent(field) || !met.isOnly(value)) {
      rebindings.add(new Rebinding(state, field, value, met));
    }
  }

  /** For a value in a new object that has no other part. */
  void addWhole(ObjectState state, FieldMapping field, Object value) {
    if (PartCount.counts(value)) {
      wholes.add(new Whole(state, field, value));
    }
  }

  /** An object refers to another workspace's instance, which must give way to this one's. */
  void addBorrower(ObjectState state) {
    toLoadAgain.add(state);
  }

  /** All are released first, since a collection may have moved from one field to another. */
  void rebind() {
    rebindings.forEach(each -> loader.release(each.state(), each.field()));
    for (Rebinding each : rebindings) {
      Object value = each.value();
      if (value != null && each.met().isOnly(value)) {
        lendWhole(each.state(), each.field(), value);
      } else if (value != null && !each.met().isEmpty()) {
        lend(each.state(), each.field(), value, each.met());
      }
      ageLoans();
    }
    for (Whole each : wholes) {
      lendWhole(each.state(), each.field(), each.value());
      ageLoans();
    }
    // Only now: a converter that touched a hollow object would start to read again.
    toLoadAgain.forEach(loader::invalidate);
    toHollow.forEach(space::hollow);
  }

  private void ageLoans() {
    if (space.loans().hasExcess(space.memory().bytes(), 1)) {
      space.memory().ageLoans(null, toHollow);
    }
  }

  private void lendWhole(ObjectState state, FieldMapping field, Object value) {
    boolean isDone =
        field.direct().isFlatArray()
            ? space.loans().lendStored(state.id(), field, value, state.record())
            : loader.bindWhole(state, field, value);
    if (!isDone) {
      lend(state, field, value, PartCount.of(value));
    }
  }

  private void lend(ObjectState state, FieldMapping field, Object value, PartCount met) {
    ValueParts parts = loader.bind(state, field, value, met);
    if (!parts.isEmpty()) {
      Value stored = loader.comparison().encode(field, value);
      Loan loan = new Loan(state.id(), state.mapping(), field, value, stored);
      space.loans().lend(loan, parts);
      if (space.loans().isIncomplete(loan, parts)) {
        // It gets a copy of its own.
        toLoadAgain.add(state);
      }
    }
  }
}
