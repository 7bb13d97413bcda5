package dev.holdfast.internal.client.workspace;

import dev.holdfast.ConflictException;
import dev.holdfast.MappingException;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.Reading;
import dev.holdfast.internal.client.tracking.Binding;
import dev.holdfast.internal.client.tracking.Containers;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.StoreException;
import dev.holdfast.store.StoredObject;
import dev.holdfast.store.Value;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Decodes records into fields. A collection or array that the program may have kept is used again,
 * with new content if need be, so that a change to it is not lost. Its workspace's lock must be
 * held.
 */
final class FieldLoader {
  private final ObjectSpace space;
  private final Watchlist watchlist = new Watchlist();
  private final Comparison comparison;

  FieldLoader(ObjectSpace space) {
    this.space = space;
    this.comparison = new Comparison(space);
  }

  Watchlist watchlist() {
    return watchlist;
  }

  Comparison comparison() {
    return comparison;
  }

  /** Decodes the scalars, and returns the bits of the other fields. */
  long fill(ObjectState state, Enhanced object, StoredObject stored) {
    if (!state.mapping.isStoredAs(stored.type())) {
      throw new MappingException(
          "object %d is stored as %s, where a %s is expected"
              .formatted(
                  state.id, StoreException.quote(stored.type()), state.mapping.type().getName()),
          null);
    }
    References none = new References(space, state.id);
    long pending = 0;
    for (FieldMapping field : state.mapping.fields()) {
      if (field.isScalar()) {
        field.set(object, field.decode(field.storedIn(stored.fields()), none));
      } else {
        pending |= field.bit();
      }
    }
    return pending;
  }

  /** Decodes the pending fields among these. */
  void load(ObjectState state, Enhanced object, long mask) {
    long wanted = state.pending & mask;
    // Before decoding: in a cycle, a hashCode may come back to the set that is being built.
    state.pending &= ~wanted;
    try {
      for (FieldMapping field : state.mapping.fields()) {
        if ((field.bit() & wanted) != 0 && !field.isScalar()) {
          field.set(object, valueOf(state, object, field));
        }
      }
    } catch (RuntimeException | Error e) {
      state.pending |= wanted;
      object.holdfastTraps(object.holdfastTraps() | wanted);
      throw e;
    }
  }

  /** Forgets what a field's value was tied to. */
  void release(ObjectState state, FieldMapping field) {
    Binding binding = state.binding(field);
    if (binding != null) {
      binding.release();
    }
    watchlist.remove(watchlist.find(state, field));
  }

  /**
   * Ties the tracked parts of a field's value to it, and returns whether the rest needs a watch.
   */
  boolean bind(
      ObjectState state, Enhanced object, FieldMapping field, Object value, Containers parts) {
    Binding binding = parts.bind(object, field.bit(), value, state.version);
    if (binding != null) {
      state.bind(field, binding);
    }
    return parts.hasUntracked();
  }

  /** Whether the program has changed a watched value. */
  boolean hasChanged(Watch watch) {
    Object value = watch.value();
    return value != null
        && !watch.undone
        && !comparison.isUnchanged(watch.id, watch.field, value, watch.baseline);
  }

  /** Outside a write: drops the oldest watches, and has their owners forget those values. */
  void trimWatchlist(@Nullable ObjectState inUse) {
    long mostBytes = space.memoryBytes();
    for (Watch watch = watchlist.excess(mostBytes);
        watch != null;
        watch = watchlist.excess(mostBytes)) {
      ObjectState state = ObjectState.of(space.identities().instance(watch.id));
      if (state != null && (state == inUse || state.dirty)) {
        return;
      }
      if (space.reading().mode() == Reading.Mode.READ
          && state != null
          && space.isUsed(state)
          && hasChanged(watch)) {
        space.checkWritable(state);
      }
      watchlist.remove(watch);
      if (state != null) {
        space.hollow(state);
      }
    }
  }

  private @Nullable Object valueOf(ObjectState state, Enhanced object, FieldMapping field) {
    Value stored = state.stored(field);
    References references = new References(space, state.id);
    if (!field.mayChangeInPlace()) {
      return field.decode(stored, references);
    }
    Binding binding = state.binding(field);
    Watch watch = watchlist.find(state, field);
    Object kept = watch != null ? watch.value() : binding != null ? binding.value() : null;
    if (kept != null && canStay(state, field, kept, binding, watch)) {
      if (binding != null) {
        binding.belongsTo(state.version);
      }
      if (watch != null || (binding != null && !binding.isComplete())) {
        watchlist.remove(watch);
        watchlist.add(new Watch(state, field, kept, stored, watch == null || watch.isCollection));
      }
      return kept;
    }
    if (watch != null && hasChanged(watch)) {
      throw new ConflictException(
          "the field "
              + field.name()
              + " of "
              + state
              + " was changed both here and by someone else",
          null);
    }
    Object value = field.decode(stored, references);
    Containers parts = references.containers();
    if (binding != null) {
      binding.outdate();
    }
    watchlist.remove(watch);
    if (value != null && !parts.isEmpty()) {
      value = kept == null ? value : parts.refill(kept, value);
      if (bind(state, object, field, value, parts)) {
        watchlist.add(new Watch(state, field, value, stored, parts.hasUntrackedCollection()));
      }
    }
    return value;
  }

  /** Whether the store has nothing new for a value that the program may have kept. */
  private boolean canStay(
      ObjectState state,
      FieldMapping field,
      Object kept,
      @Nullable Binding binding,
      @Nullable Watch watch) {
    Value stored = state.stored(field);
    boolean sure =
        watch != null
            ? !watch.undone && Objects.equals(watch.baseline, stored)
            : binding != null && binding.isComplete() && binding.version() == state.version;
    return sure || comparison.isUnchanged(state.id, field, kept, stored);
  }
}
