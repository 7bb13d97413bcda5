package dev.holdfast.internal.client.workspace;

import dev.holdfast.ConflictException;
import dev.holdfast.MappingException;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.session.Cached;
import dev.holdfast.internal.client.session.Reading;
import dev.holdfast.internal.client.tracking.Binding;
import dev.holdfast.internal.client.tracking.Containers;
import dev.holdfast.internal.client.tracking.Layout;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.Collections;
import java.util.IdentityHashMap;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * Decodes records into fields. A collection or array that the program may have kept is used again,
 * with new content if need be, so that a change to it is not lost. Its workspace's lock must be
 * held.
 */
final class FieldLoader {
  private final ObjectSpace space;
  private final Watchlist watchlist = new Watchlist();
  private final Strays strays = new Strays();
  private final Comparison comparison;
  private @Nullable Cached lastRecord;
  private Map<String, Value> lastFields = Map.of();

  FieldLoader(ObjectSpace space) {
    this.space = space;
    this.comparison = new Comparison(space);
  }

  Watchlist watchlist() {
    return watchlist;
  }

  Strays strays() {
    return strays;
  }

  Comparison comparison() {
    return comparison;
  }

  /** A record's fields. Programs use one object's fields in a row, so the last ones are kept. */
  Map<String, Value> fieldsOf(Cached record) {
    if (record != lastRecord) {
      lastFields = record.fields();
      lastRecord = record;
    }
    return lastFields;
  }

  /** Decodes the scalars and nulls, and returns the bits of the other fields. */
  long fill(ObjectState state, Enhanced object, Cached stored) {
    if (!state.mapping.isStoredAs(stored.type())) {
      throw new MappingException(
          "object %s is stored as %s, where a %s is expected"
              .formatted(
                  space.session().peers().describe(state.id),
                  StoreException.quote(stored.type()),
                  state.mapping.type().getName()),
          null);
    }
    References none = new References(space, state.id);
    Map<String, Value> fields = fieldsOf(stored);
    long pending = 0;
    for (FieldMapping field : state.mapping.fields()) {
      Value value = field.storedIn(fields);
      if (field.isScalar() || (value instanceof Value.Null && !field.mayChangeInPlace())) {
        field.set(object, field.decode(value, none));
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
          field.set(
              object,
              (mask & Enhanced.WRITE) == 0 ? valueOf(state, field) : valueToReplace(state, field));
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
    watchlist.remove(watchlist.find(state.id, field));
  }

  /**
   * Ties the tracked parts of a field's value to it, and returns whether the rest needs a watch.
   */
  boolean bind(ObjectState state, FieldMapping field, Object value, Containers parts) {
    Enhanced object = Objects.requireNonNull(state.get());
    Binding binding = parts.bind(object, field.bit(), value, state.version);
    if (binding != null) {
      state.bind(field, binding);
    }
    return parts.hasUntracked();
  }

  /** Hollows an object whose collections may not be what is stored. */
  void invalidate(ObjectState state) {
    for (FieldMapping field : state.mapping.fields()) {
      Binding binding = state.binding(field);
      if (binding != null) {
        binding.undo();
      }
    }
    space.hollow(state);
  }

  /** Whether the program has changed a watched value. */
  boolean hasChanged(Watch watch) {
    return watch.hasChanged(comparison);
  }

  /** Outside a write: fades the oldest watches, and has their owners forget those values. */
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
      fade(watch);
      if (state != null) {
        space.hollow(state);
      }
    }
  }

  /** The caller hollows the owner, so that only the program can keep the value alive. */
  void fade(Watch watch) {
    watchlist.remove(watch);
    if (watch.canFade()) {
      watch.fade(comparison);
      watchlist.add(watch);
    }
  }

  /** Takes back the changes to a watched value without the service, or else gives it up. */
  void undoFromMemory(Watch watch) {
    watchlist.remove(watch);
    Object kept = watch.get();
    if (kept == null || watch.isFaded()) {
      return;
    }
    References references = new References(space, watch.id, watch.field, watch.stored());
    Object fresh = watch.field.decode(watch.stored(), references);
    if (fresh != null) {
      watch.layout.graft(fresh, Layout.Reload.UNDO, references.containers());
      if (references.containers().refill(kept, fresh) == kept) {
        watch.expect(watch.stored(), comparison.encode(watch.field, kept));
        watchlist.add(watch);
      }
    }
  }

  /** A reference into a peer that cannot be reached must not keep its field from being assigned. */
  private @Nullable Object valueToReplace(ObjectState state, FieldMapping field) {
    // Otherwise the write may be to a part of the value, or to another field with the same bit.
    boolean isAssigned =
        field.bit() != Enhanced.bit(Long.SIZE)
            && state.binding(field) == null
            && watchlist.find(state.id, field) == null;
    return isAssigned && PeerNames.occurIn(state.stored(field)) ? null : valueOf(state, field);
  }

  private @Nullable Object valueOf(ObjectState state, FieldMapping field) {
    Value stored = state.stored(field);
    if (!field.mayChangeInPlace()) {
      return field.decode(stored, new References(space, state.id));
    }
    Binding binding = state.binding(field);
    Watch watch = watchlist.find(state.id, field);
    Object kept = watch != null ? watch.get() : binding != null ? binding.value() : null;
    if (watch != null && kept != null && !watch.undone && !watch.isFaded() && watch.isFor(stored)) {
      watchlist.remove(watch);
      watchlist.add(watch);
    } else if (kept == null || !stays(state, field, kept, binding, watch)) {
      return reload(state, field, kept, binding, watch);
    }
    if (binding != null) {
      binding.belongsTo(state.version);
    }
    return kept;
  }

  /** Keeps a value in its field, and watched, if the store has nothing new for it. */
  private boolean stays(
      ObjectState state,
      FieldMapping field,
      Object kept,
      @Nullable Binding binding,
      @Nullable Watch watch) {
    Value stored = state.stored(field);
    if (watch == null) {
      return binding != null
          && binding.isComplete()
          && (binding.isAsOf(state.version)
              || comparison.isUnchanged(state.id, field, kept, stored));
    }
    boolean sure = !watch.undone && watch.isFor(stored);
    if (!sure && !comparison.isUnchanged(state.id, field, kept, stored)) {
      return false;
    }
    Value expected = sure && !hasChanged(watch) ? comparison.encode(field, kept) : stored;
    watchlist.remove(watch);
    watch.expect(stored, expected);
    watchlist.add(watch);
    return true;
  }

  /** Decodes a field anew, into the containers that the program may have kept. */
  private @Nullable Object reload(
      ObjectState state,
      FieldMapping field,
      @Nullable Object kept,
      @Nullable Binding binding,
      @Nullable Watch watch) {
    Value stored = state.stored(field);
    Layout.Reload reload = kindOfReload(state, field, binding, watch);
    References references = new References(space, state.id, field, stored);
    Object value = field.decode(stored, references);
    Containers parts = references.containers();
    // What someone else stored in this field must not show up in another one.
    boolean parting =
        reload == Layout.Reload.UPDATE
            && ((watch != null && watch.shared) || (binding != null && binding.isShared()));
    if (binding != null && parting) {
      binding.release();
    } else if (binding != null) {
      binding.outdate();
    }
    watchlist.remove(watch);
    Watch outdated = reload == Layout.Reload.UPDATE && !parting ? watch : null;
    if (outdated != null) {
      restore(outdated);
    }
    Layout before = watch != null ? watch.layout : binding != null ? binding.layout() : null;
    Set<Object> placed = Collections.newSetFromMap(new IdentityHashMap<>(0));
    if (value != null && !parts.isEmpty() && before != null && !parting) {
      placed.addAll(before.graft(value, reload, parts));
      value = kept == null ? value : parts.refill(kept, value);
      placed.add(value);
    }
    if (outdated != null) {
      outdated.abandon(placed, strays);
    }
    if (value == null || parts.isEmpty()) {
      return value;
    }
    if (bind(state, field, value, parts)) {
      boolean refilled = before != null && reload != Layout.Reload.KEEP_CHANGES;
      Watch next = new Watch(state, field, value, parts);
      next.shared |= watch != null && watch.shared && !parting;
      next.expect(stored, refilled ? comparison.encode(field, value) : stored);
      watchlist.add(next);
    }
    Binding next = state.binding(field);
    if (next != null && binding != null && binding.isShared() && !parting) {
      next.share();
    }
    return value;
  }

  /**
   * Takes rolled-back changes out of containers that may lose their place. Otherwise a retry that
   * makes the same change again would seem to make none.
   */
  private void restore(Watch watch) {
    if (!watch.undone || watch.isFaded()) {
      return;
    }
    References references = new References(space, watch.id, watch.field, watch.stored());
    Object old;
    try {
      old = watch.field.decode(watch.stored(), references);
    } catch (ObjectGoneException collectedSince) {
      return;
    }
    Object kept = watch.get();
    if (old != null) {
      watch.layout.graft(old, Layout.Reload.UNDO, references.containers());
      if (kept != null) {
        references.containers().refill(kept, old);
      }
    }
  }

  private Layout.Reload kindOfReload(
      ObjectState state, FieldMapping field, @Nullable Binding binding, @Nullable Watch watch) {
    if (watch == null) {
      return binding != null && binding.version() == state.version
          ? Layout.Reload.UNDO
          : Layout.Reload.UPDATE;
    }
    if (watch.isFor(state.stored(field))) {
      return watch.undone ? Layout.Reload.UNDO : Layout.Reload.KEEP_CHANGES;
    }
    boolean inDoubt =
        !watch.undone && watch.isInPieces() && space.reading().mode() == Reading.Mode.WRITE;
    if (inDoubt || hasChanged(watch)) {
      throw new ConflictException(
          "the field %s of %s was changed both here and by someone else"
              .formatted(field.name(), state),
          null);
    }
    return Layout.Reload.UPDATE;
  }
}
