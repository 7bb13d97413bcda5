package dev.holdfast.internal.client.tracking;

import dev.holdfast.runtime.Enhanced;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Ties the tracked collections in one field's value to the field. The collections refer to the
 * binding, so the binding and its owner last as long as the program has any of them. Guarded by the
 * owner's workspace.
 */
public final class FieldBinding {
  /** A version that no record has. */
  public static final long UNKNOWN = -1;

  /** The place of a field's whole value. */
  public static final long TOP = 0;

  private enum Status {
    BOUND,
    /** The field has another value, and the collections are the program's own again. */
    RELEASED,
    /** Holdfast has reloaded the field, and the program has not replaced the value itself. */
    OUTDATED
  }

  /** A tracked collection, and a number for its place in the field's value. */
  public record Placed(long place, Object collection) {}

  private final Enhanced owner;
  private final long bit;
  private final Object value;

  /** Null if the whole value is the only tracked collection. */
  private final @Nullable List<Placed> collections;

  private final boolean complete;
  private Status status = Status.BOUND;
  private long version;
  private boolean undone;
  private boolean shared;

  /** Null unless the binding is bound, and its store is a replica. */
  private @Nullable FieldRecording recording;

  /** The number of running calls on the collections. Such calls may run the program's own code. */
  int calls;

  private FieldBinding(
      Enhanced owner,
      long bit,
      Object value,
      @Nullable List<Placed> collections,
      boolean complete,
      long version) {
    this.owner = owner;
    this.bit = bit;
    this.value = value;
    this.collections = collections;
    this.complete = complete;
    this.version = version;
  }

  /**
   * Ties collections to a field.
   *
   * @param complete whether every part of the value that can change in place is among them
   */
  public static FieldBinding of(
      Enhanced owner,
      long bit,
      Object value,
      List<Placed> collections,
      boolean complete,
      long version) {
    FieldBinding binding = new FieldBinding(owner, bit, value, collections, complete, version);
    collections.forEach(
        each -> Objects.requireNonNull(TrackingProxy.of(each.collection())).bind(binding));
    return binding;
  }

  /**
   * Like {@link #of}, for a value in which nothing else can change in place. Returns null unless
   * the value is a tracked collection that no field has.
   */
  public static @Nullable FieldBinding ofWhole(
      Enhanced owner, long bit, Object value, long version) {
    TrackingProxy tracker = TrackingProxy.of(value);
    if (tracker == null || tracker.isBound()) {
      return null;
    }
    FieldBinding binding = new FieldBinding(owner, bit, value, null, true, version);
    tracker.bind(binding);
    return binding;
  }

  public Enhanced owner() {
    return owner;
  }

  /** The field's whole value. */
  public Object value() {
    return value;
  }

  /** The tracked collections, with their places when the value last matched the store. */
  public List<Placed> collections() {
    return collections == null ? List.of(new Placed(TOP, value)) : collections;
  }

  /** Whether the value is certain to match this version of its owner. */
  public boolean isAsOf(long ownerVersion) {
    return complete && !undone && version == ownerVersion;
  }

  public boolean isComplete() {
    return complete;
  }

  /** Whether a call on a collection is running, so that a change may be half done. */
  public boolean isInCall() {
    return calls > 0;
  }

  /** Whether this binding ties the given collection to the field. */
  public boolean owns(Object part) {
    TrackingProxy tracker = TrackingProxy.of(part);
    return tracker != null && tracker.binding() == this;
  }

  /** Whether another field also has one of the collections. */
  public boolean isShared() {
    return shared;
  }

  public boolean isBound() {
    return status == Status.BOUND;
  }

  /** The owner's version that the value is known to belong to. */
  public long version() {
    return version;
  }

  public void belongsTo(long ownerVersion) {
    version = ownerVersion;
    undone = false;
  }

  /** Notes that the value may contain changes that were rolled back. */
  public void undo() {
    undone = true;
    if (recording != null) {
      recording.undo();
    }
  }

  public void release() {
    status = Status.RELEASED;
    recording = null;
  }

  public void outdate() {
    status = Status.OUTDATED;
    recording = null;
  }

  public void share() {
    shared = true;
  }

  /**
   * Starts to record the use and the edits of the collections.
   *
   * @param isCommitted whether the value was just stored, rather than loaded
   */
  public FieldRecording record(FieldObserver observer, boolean isCommitted) {
    FieldRecording started = new FieldRecording(this, observer);
    for (Placed each : collections()) {
      // A record's constructor may have changed a list while it was loaded.
      if (Objects.requireNonNull(TrackingProxy.of(each.collection())).takeUnboundWrite()
          && !isCommitted) {
        started.loseBase();
      }
    }
    recording = started;
    return started;
  }

  public @Nullable FieldRecording recording() {
    return recording;
  }

  boolean isOutdated() {
    return status == Status.OUTDATED;
  }

  /** Springs the field's trap if it is set, as enhanced code does before it uses the field. */
  void spring(long writeBit) {
    if (status == Status.BOUND && (owner.holdfastTraps() & (bit | writeBit)) != 0) {
      Objects.requireNonNull(owner.holdfastTrap()).spring(owner, bit | writeBit);
    }
  }

  String ownerName() {
    return owner.getClass().getName();
  }
}
