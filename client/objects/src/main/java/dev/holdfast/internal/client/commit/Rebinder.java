package dev.holdfast.internal.client.commit;

import dev.holdfast.internal.client.instances.FieldLoader;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.lending.PartCount;
import dev.holdfast.internal.client.lending.ValueParts;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * After a commit, ties the arrays and collections in the encoded fields to their owners. The caller
 * must hold the workspace's lock.
 */
final class Rebinder {
  /** A field's value, and the parts of it that can change in place. */
  private record Rebinding(
      ObjectState state, FieldMapping field, @Nullable Object value, PartCount counted) {}

  private record Whole(ObjectState state, FieldMapping field, Object value) {}

  private final ObjectSpace space;
  private final FieldLoader loader;
  private final List<Rebinding> rebindings = new ArrayList<>();

  /** The values in new objects that are their own only part. They need no release. */
  private final List<Whole> wholes = new ArrayList<>();

  private final List<ObjectState> toHollow = new ArrayList<>();
  private final Set<ObjectState> toLoadAgain = new LinkedHashSet<>();

  Rebinder(ObjectSpace space) {
    this.space = space;
    this.loader = space.loader();
  }

  void add(ObjectState state, FieldMapping field, @Nullable Object value, PartCount counted) {
    // The program has never had an unlent array, but it has had any part that it put into one.
    if (!state.isUnlent(field) || !counted.isOnly(value)) {
      rebindings.add(new Rebinding(state, field, value, counted));
    }
  }

  /** Adds a new object's value that is its own only part. */
  void addWhole(ObjectState state, FieldMapping field, Object value) {
    if (PartCount.counts(value)) {
      wholes.add(new Whole(state, field, value));
    }
  }

  /** Adds an object that refers to another workspace's instance, or lacks a part of its record. */
  void addToReload(ObjectState state) {
    toLoadAgain.add(state);
  }

  /** Releases all values before it ties any, since a collection may have moved between fields. */
  void rebind() {
    rebindings.forEach(each -> loader.release(each.state(), each.field()));
    for (Rebinding each : rebindings) {
      Object value = each.value();
      if (value != null && each.counted().isOnly(value)) {
        lendWhole(each.state(), each.field(), value);
      } else if (value != null && !each.counted().isEmpty()) {
        lend(each.state(), each.field(), value, each.counted());
      }
      ageLoans();
    }
    for (Whole each : wholes) {
      lendWhole(each.state(), each.field(), each.value());
      ageLoans();
    }
    // Hollow last, since a converter that touched a hollow object would start to read again.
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

  private void lend(ObjectState state, FieldMapping field, Object value, PartCount counted) {
    ValueParts parts = loader.bind(state, field, value, counted);
    if (!parts.isEmpty()) {
      // The record may have unknown parts that the value lacks, which are nobody else's change.
      PackedObject record = state.record();
      Value stored =
          record != null
                  && space.mapping().unknownComponents().hasMetAny()
                  && toLoadAgain.contains(state)
              ? field.storedIn(record.fields())
              : space.comparison().encode(field, value);
      Loan loan = new Loan(state.id(), field, value, stored);
      space.loans().lend(loan, parts);
      if (space.loans().isIncomplete(loan, parts)) {
        // The reload gives the object its own copy of the shared part.
        toLoadAgain.add(state);
      }
    }
  }
}
