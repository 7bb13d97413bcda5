package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.cache.HeapEstimates;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.ValueShapes;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.PackedObject;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * The lent parts of one field, and the stored value that they last matched. A loan refers to the
 * field's whole value weakly, and lasts until its last part is collected. A <em>recent</em> loan
 * keeps the stored value itself, and an older loan only its digest.
 */
public final class Loan extends WeakReference<Object> {
  /** How the field's next load treats a difference between the lent value and the store. */
  public enum Standing {
    /** A difference is the program's change, and is to be stored. */
    SOUND,
    /** The value may need to be overwritten, although the program has not changed it. */
    STALE,
    /** The value already had changes when it was lent, so its digests do not show them. */
    CHANGED,
    /** The value's changes are rolled back, and only wait to be overwritten. */
    UNDONE,
    /** Undone, and only one transaction had the value, so a retry gets it from its owner. */
    UNDONE_AFTER_USE
  }

  record Key(long id, int field) {}

  record Placed(long place, LentPart part) {}

  final Key key;
  final List<Placed> parts = new ArrayList<>(1);
  int weight;

  /** Orders the recent loans by age. */
  long serial;

  private final FieldMapping field;
  private Standing standing = Standing.SOUND;
  private boolean recent = true;
  private int madeIn;

  /** The stored value. Null if the loan has aged, or the field is absent. */
  private @Nullable Value stored;

  private long storedDigest;

  /** Whether {@link #storedDigest} is the digest of the array that the stored value loads as. */
  private boolean isDigestOfArray;

  /** Keeps a recent value alive, so that a change outside a write can be seen. */
  private @Nullable Object held;

  /** Makes a recent loan. {@code stored} is null if the field is absent. */
  public Loan(long id, FieldMapping field, Object value, @Nullable Value stored) {
    super(value);
    this.key = new Key(id, field.index());
    this.field = field;
    this.stored = stored;
    this.held = value;
    this.weight = HeapEstimates.of(stored);
  }

  /** Returns the full loan that a compact loan stands for. */
  static Loan of(CompactLoan compact, Object array) {
    CompactLoans.Recent recent = compact.recent;
    PackedObject record = recent == null ? null : recent.record;
    FieldMapping field = compact.field;
    Value stored = record == null ? null : field.storedIn(record.fields());
    Loan loan = new Loan(compact.id, field, array, stored);
    if (record == null) {
      loan.age();
      loan.weight = 0;
      loan.storedDigest = compact.digest;
      loan.isDigestOfArray = true;
    }
    return loan.madeIn(recent == null ? 0 : recent.madeIn);
  }

  public long id() {
    return key.id();
  }

  public FieldMapping field() {
    return field;
  }

  public Standing standing() {
    return standing;
  }

  public void stand(Standing next) {
    standing = next;
  }

  public boolean isUndone() {
    return standing == Standing.UNDONE || standing == Standing.UNDONE_AFTER_USE;
  }

  /** Notes the transaction that made the value. No earlier transaction can have kept the value. */
  public Loan madeIn(int transaction) {
    madeIn = transaction;
    return this;
  }

  public boolean isFrom(int transaction) {
    return madeIn == transaction;
  }

  public boolean isRecent() {
    return recent;
  }

  /** The stored value, which only a recent loan has. */
  public @Nullable Value stored() {
    return stored;
  }

  /** Whether a stored value is the same as when the loan began. */
  public boolean isFor(@Nullable Value inStore) {
    if (isDigestOfArray) {
      return LentValueDigest.isOfArrayIn(storedDigest, field, inStore);
    }
    return recent
        ? FieldDeltas.isSame(stored, inStore)
        : LentValueDigest.of(inStore) == storedDigest;
  }

  /** Forgets the stored value, so that {@link #isFor} matches no value. */
  public void forgetStored() {
    age();
    storedDigest = ~storedDigest;
  }

  void age() {
    if (recent) {
      storedDigest = LentValueDigest.of(stored);
      recent = false;
      stored = null;
      held = null;
    }
  }

  /** Lets the JVM collect the value, if it may keep a persistent object alive. */
  void loosen() {
    if (held != null
        && !(stored instanceof Value.Bytes)
        && (!isItsOnlyPart(held) || ValueShapes.contains(stored, Value.Reference.class))) {
      held = null;
    }
  }

  /** If this is false, the value may contain a tracked collection, which refers to the owner. */
  private boolean isItsOnlyPart(Object value) {
    return !InPlaceCopy.isContainer(value)
        ? parts.size() == 1
            && parts.get(0).part().refersTo(value)
            && TrackingProxy.of(value) == null
        : value.getClass().isArray() && value.getClass().getComponentType().isPrimitive();
  }

  @Override
  public String toString() {
    return "the field %s of %s %d"
        .formatted(field.name(), field.owner().type().getName(), PeerIds.local(id()));
  }
}
