package dev.holdfast.internal.client.instances;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.lending.FieldReload;
import dev.holdfast.internal.client.lending.KeptParts;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.lending.Loans;
import dev.holdfast.internal.client.lending.PartCount;
import dev.holdfast.internal.client.lending.ValueParts;
import dev.holdfast.internal.client.mapping.DirectField;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.RenamedValues;
import dev.holdfast.internal.client.mapping.codec.ValueShapes;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.ListOrigins;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decodes records into fields. A collection or array that the program may have kept is used again,
 * with new content if necessary, so that a change to it is not lost. The caller must hold the
 * workspace's lock.
 */
public final class FieldLoader {
  /** The trap bit that all fields after the 62nd share. */
  static final long SHARED_BIT = Enhanced.bit(Long.SIZE);

  private final ObjectSpace space;
  private final Loans loans;
  private final StoredValueComparison comparison;
  private final RecordDecoder records;
  private @Nullable Set<Object> placedEntries;

  FieldLoader(ObjectSpace space) {
    this.space = space;
    this.loans = space.loans();
    this.records = space.records();
    this.comparison = space.comparison();
  }

  /** Decodes scalars and nulls, and leaves most other fields pending. The caller must settle. */
  void fill(ObjectState state, Enhanced object, PackedObject stored) {
    if (!state.mapping.isStoredAs(records.typeOf(stored)) && !state.mapping.isFallback()) {
      throw new MappingException(
          "%s is stored as %s, where a %s is expected; if only a newer version has that class, update the program or declare a @Fallback"
              .formatted(
                  ObjectNames.of(space, state.id),
                  StoreException.quote(stored.type()),
                  state.mapping.type().getName()),
          null);
    }
    if (state.isFilled()) {
      space.hollow(state);
    }
    if (records.isErased(stored)) {
      throw state.erased();
    }
    try {
      state.pending = records.fill(state, object, stored);
    } catch (RuntimeException | Error e) {
      space.hollow(state);
      throw e;
    }
  }

  /** Decodes the pending fields in a mask. Unless {@code lends}, arrays are not handed out. */
  void load(ObjectState state, Enhanced object, long mask, boolean lends) {
    load(state, object, mask, lends, null);
  }

  /** Sets a field that reflection has written, whether or not its stored value can be loaded. */
  void assign(ObjectState state, Enhanced object, FieldMapping field, @Nullable Object value) {
    load(state, object, field.bit() | Enhanced.WRITE, true, field);
    field.set(object, value);
  }

  /** The transaction's identity set of the values that it has set in persistent collections. */
  public Set<Object> placedEntries() {
    if (placedEntries == null) {
      placedEntries = Collections.newSetFromMap(new IdentityHashMap<>());
    }
    return placedEntries;
  }

  private void load(
      ObjectState state,
      Enhanced object,
      long mask,
      boolean lends,
      @Nullable FieldMapping assigned) {
    long wanted = state.pending & mask;
    long handedOver = lends ? state.unlent() & mask : 0;
    // Clear the bits first: in a cycle, a hashCode may come back to the set that is being built.
    state.pending &= ~wanted;
    state.markUnlent(state.unlent() & ~handedOver);
    long done = 0;
    try {
      List<FieldMapping> fields = state.mapping.fields();
      for (int i = 0; i < fields.size(); i++) {
        FieldMapping field = fields.get(i);
        if ((field.bit() & wanted) != 0) {
          loadField(state, object, field, mask, lends, assigned);
          done |= field.bit() & ~SHARED_BIT;
        } else if ((field.bit() & handedOver) != 0 && (mask & Enhanced.WRITE) == 0) {
          lendDecoded(state, field, field.get(object));
        }
      }
    } catch (RuntimeException | Error e) {
      state.pending |= wanted & ~done;
      object.holdfastTraps(object.holdfastTraps() | wanted);
      state.mapping.fields().stream()
          .filter(field -> !state.isDecoded(field) && !field.isScalar())
          .forEach(field -> field.clear(object));
      throw e;
    } finally {
      if (!lends || handedOver != 0) {
        state.setUnlent(state.unlent());
      }
    }
  }

  /** Ends the binding and the loan of a field's value. */
  public void release(ObjectState state, FieldMapping field) {
    state.setUnlent(state.unlent() & ~field.bit());
    FieldBinding binding = state.binding(field);
    if (binding != null) {
      binding.release();
    }
    loans.release(loans.find(state.id, field));
  }

  /** Ties the tracked parts of a field's value to it, and returns the parts that must be lent. */
  public ValueParts bind(ObjectState state, FieldMapping field, Object value, PartCount counted) {
    ValueParts parts = ValueParts.of(field, value, counted, comparison);
    FieldBinding binding =
        parts.bind(Objects.requireNonNull(state.get()), field.bit(), state.version);
    if (binding != null) {
      tie(state, field, binding);
    }
    return parts;
  }

  /** Binds a value that is its own only part. Returns false if the value must be lent instead. */
  public boolean bindWhole(ObjectState state, FieldMapping field, Object value) {
    FieldBinding binding =
        FieldBinding.ofWhole(
            Objects.requireNonNull(state.get()), field.bit(), value, state.version);
    if (binding != null) {
      tie(state, field, binding);
    }
    return binding != null;
  }

  /** Hollows an object whose collections may differ from their stored values. */
  public void invalidate(ObjectState state) {
    for (FieldMapping field : state.mapping.fields()) {
      FieldBinding binding = state.binding(field);
      if (binding != null) {
        binding.undo();
      }
      Loan loan = field.mayChangeInPlace() ? loans.find(state.id, field) : null;
      if (loan != null && loan.standing() == Loan.Standing.SOUND) {
        loan.stand(Loan.Standing.STALE);
      }
    }
    space.hollow(state);
  }

  /** Starts a transaction, and hollows the owners of values whose change a commit has refused. */
  void begin() {
    records.begin();
    placedEntries = null;
    for (Loan loan : loans.takeSpoiled()) {
      ObjectState state = space.stateOf(loan.id());
      if (state != null && !state.dirty) {
        invalidate(state);
      }
    }
  }

  /** Takes back the changes to a recent loan, without asking the service. */
  public void undoFromMemory(Loan loan) {
    ObjectState state = space.stateOf(loan.id());
    FieldMapping field = loan.field();
    Value stored = loan.stored();
    FieldBinding binding = state == null ? null : state.binding(field);
    try (FieldReload fieldReload = new FieldReload(loans, loan, binding, KeptParts.Reload.UNDO)) {
      ReferenceDecoder references =
          new ReferenceDecoder(space, loan.id(), field, stored, fieldReload.kept());
      Object value = field.decode(stored, references);
      if (value == null) {
        fieldReload.finish(null, null);
        return;
      }
      // The owner is hollow, so the tracked collections are lent too until the field is loaded.
      Loan next = new Loan(loan.id(), field, value, stored);
      next.stand(Loan.Standing.STALE);
      fieldReload.finish(next, ValueParts.of(field, value, references.parts(), comparison));
    }
  }

  private void tie(ObjectState state, FieldMapping field, FieldBinding binding) {
    state.bind(field, binding);
    // To keep an element's unknown parts, a commit must know what became of that element.
    if (space.mapping().unknownComponents().hasMetAny()
        && binding.recording() == null
        && state.record != null
        && !(state.get() instanceof TreeNode)
        && !space.swapped().hasReturned(state)) {
      Value stored = state.stored(field);
      if (stored != null && field.hasUnknownParts(stored)) {
        ListOrigins.record(binding);
      }
    }
  }

  private void loadField(
      ObjectState state,
      Enhanced object,
      FieldMapping field,
      long mask,
      boolean lends,
      @Nullable FieldMapping assigned) {
    try {
      records.requireNoClash(Objects.requireNonNull(state.record), field);
      if (!field.isScalar()) {
        field.set(object, valueOf(state, field, mask, lends));
      } else {
        Object value = field.decode(state.stored(field), new ReferenceDecoder(space, state.id));
        // A scalar with the shared bit is pending only because of others, and has its value.
        if (field.bit() != SHARED_BIT) {
          field.set(object, value);
        }
      }
    } catch (MappingException e) {
      boolean writes = lends && (mask & Enhanced.WRITE) != 0;
      boolean isNews =
          RenamedValues.isClash(e)
              && space
                  .session()
                  .toldClashes()
                  .tell(state.id, field, Objects.requireNonNull(state.record).fields());
      if (isNews
          || (field != assigned && !(writes && GuardCalls.isAssigning(field.declaration())))) {
        throw ObjectNames.about(space, state.id, e);
      }
      // The program is about to replace the value, so it does not need it.
      release(state, field);
      field.clear(object);
    }
  }

  private @Nullable Object valueOf(
      ObjectState state, FieldMapping field, long mask, boolean lends) {
    FieldBinding binding = field.mayChangeInPlace() ? state.binding(field) : null;
    Loan loan = field.mayChangeInPlace() ? loans.find(state.id, field) : null;
    if (binding != null || loan != null) {
      return keptValueOf(state, field, binding, loan);
    }
    // With the shared bit, the access may be to another field.
    boolean isAssigned = field.bit() != SHARED_BIT && lends && (mask & Enhanced.WRITE) != 0;
    boolean isReference = field.direct().form() == DirectField.Form.REFERENCE;
    Object direct = isReference ? records.reference(state, field) : records.part(state, field);
    if (direct == null) {
      return decode(state, field, isAssigned, lends);
    }
    if (!isReference && !isAssigned && PartCount.counts(direct)) {
      handOverWhole(state, field, direct, lends);
    }
    return direct;
  }

  private @Nullable Object decode(
      ObjectState state, FieldMapping field, boolean isAssigned, boolean lends) {
    Value stored = state.stored(field);
    if (isAssigned && ValueShapes.contains(stored, Value.PeerRef.class)) {
      // A reference into a peer that cannot be reached must not keep its field from being assigned.
      if (stored != null && field.hasUnknownParts(stored)) {
        space.mapping().unknownComponents().noteAny();
      }
      return null;
    }
    ReferenceDecoder references = new ReferenceDecoder(space, state.id, field, stored, null);
    Object value = field.decode(stored, references);
    if (value == null || isAssigned || references.parts().isEmpty()) {
      return value;
    }
    if (references.parts().isOnly(value)) {
      handOverWhole(state, field, value, lends);
    } else {
      handOver(state, field, value, references.parts());
    }
    return value;
  }

  /** Prepares a decoded value that is its own only part for the program's use. */
  private void handOverWhole(ObjectState state, FieldMapping field, Object value, boolean lends) {
    if (field.bit() != SHARED_BIT && !lends) {
      state.markUnlent(state.unlent() | field.bit());
    } else if (field.direct().isFlatArray() && !space.swapped().hasReturned(state)) {
      loans.lendDecoded(
          state.id, field, value, Objects.requireNonNull(state.record), space.transactionNumber());
    } else if (!bindWhole(state, field, value)) {
      handOver(state, field, value, PartCount.of(value));
    }
  }

  private void handOver(ObjectState state, FieldMapping field, Object value, PartCount counted) {
    ValueParts parts = bind(state, field, value, counted);
    if (!parts.isEmpty()) {
      loans.lend(
          newLoan(state, field, value, space.swapped().hasReturned(state))
              .madeIn(space.transactionNumber()),
          parts);
    }
  }

  /** Lends an array of which the program has so far only read or set the elements. */
  private void lendDecoded(ObjectState state, FieldMapping field, @Nullable Object array) {
    if (array != null) {
      ValueParts parts = ValueParts.of(field, array, PartCount.of(array), comparison);
      loans.lend(
          newLoan(state, field, array, state.dirty).madeIn(space.transactionNumber()), parts);
    }
  }

  private Loan newLoan(ObjectState state, FieldMapping field, Object value, boolean hasChanges) {
    Loan loan = new Loan(state.id, field, value, state.stored(field));
    if (hasChanges) {
      loan.stand(Loan.Standing.CHANGED);
    }
    if (space.swapped().hasReturned(state)) {
      // The owner's record contains the changes too, so a rollback must not restore from it.
      loan.forgetStored();
    }
    return loan;
  }

  private @Nullable Object keptValueOf(
      ObjectState state, FieldMapping field, @Nullable FieldBinding binding, @Nullable Loan loan) {
    KeptParts.Reload reload =
        loan != null
            ? reloadOf(state, field, loan)
            : reloadOf(state, field, Objects.requireNonNull(binding));
    Object whole = binding != null ? binding.value() : loan != null ? loan.get() : null;
    if (reload != KeptParts.Reload.KEEP_CHANGES || whole == null) {
      return reload(state, field, binding, loan, reload);
    }
    if (loan != null) {
      loans.renew(loan);
    }
    if (binding != null) {
      binding.belongsTo(state.version);
    }
    return whole;
  }

  private KeptParts.Reload reloadOf(ObjectState state, FieldMapping field, FieldBinding binding) {
    if (binding.isComplete()
        && (binding.isAsOf(state.version)
            || comparison.isUnchanged(state.id, field, binding.value(), state.stored(field)))) {
      return KeptParts.Reload.KEEP_CHANGES;
    }
    return binding.version() == state.version ? KeptParts.Reload.UNDO : KeptParts.Reload.UPDATE;
  }

  private KeptParts.Reload reloadOf(ObjectState state, FieldMapping field, Loan loan) {
    Value stored = state.stored(field);
    if (loan.isFor(stored)
        || comparison.ownFormOf(state.id, field, stored).filter(loan::isFor).isPresent()) {
      boolean isStale = loan.standing() == Loan.Standing.STALE && !loans.hasChanged(loan);
      return loan.isUndone() || isStale ? KeptParts.Reload.UNDO : KeptParts.Reload.KEEP_CHANGES;
    }
    if (!loans.hasChanged(loan)) {
      return KeptParts.Reload.UPDATE;
    }
    String clash =
        "the field %s of %s was changed both here and by someone else"
            .formatted(field.name(), state);
    if (space.isWriting()) {
      throw new ConflictException(clash, null);
    }
    loan.stand(Loan.Standing.UNDONE_AFTER_USE);
    throw new HoldfastException(
        clash + "; the change here is dropped, since it was made outside write()");
  }

  /** Decodes a field again, and reuses the parts that the program may have kept. */
  private @Nullable Object reload(
      ObjectState state,
      FieldMapping field,
      @Nullable FieldBinding binding,
      @Nullable Loan loan,
      KeptParts.Reload reload) {
    // A change that someone else stored in this field must not show up in another field.
    boolean stopsSharing =
        reload == KeptParts.Reload.UPDATE && binding != null && binding.isShared();
    Value stored = state.stored(field);
    try (FieldReload fieldReload =
        new FieldReload(loans, loan, stopsSharing ? null : binding, reload)) {
      ReferenceDecoder references =
          new ReferenceDecoder(space, state.id, field, stored, fieldReload.kept());
      Object value = field.decode(stored, references);
      if (binding != null && stopsSharing) {
        binding.release();
      } else if (binding != null) {
        binding.outdate();
      }
      if (value == null) {
        fieldReload.finish(null, null);
        return null;
      }
      ValueParts parts = bind(state, field, value, references.parts());
      fieldReload.finish(newLoan(state, field, value, false), parts);
      FieldBinding next = state.binding(field);
      if (next != null && binding != null && binding.isShared() && !stopsSharing) {
        next.share();
      }
      return value;
    }
  }
}
