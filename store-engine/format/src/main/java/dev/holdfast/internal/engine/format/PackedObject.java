package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.util.Arrays;
import java.util.Map;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One version of an object, as the bytes of its record. Objects have this form from the storage
 * over the wire into a client's cache. The array may hold other records too. Immutable.
 */
public final class PackedObject {
  /** Up to this size, decoding again costs less than remembering. */
  private static final int SMALL_BYTES = 512;

  private final long id;
  private final long version;
  private final NameDictionary names;
  private final byte[] array;
  private final int offset;
  private final int length;

  /** The decoded fields of a large object. A race only decodes them twice. */
  private volatile @Nullable WeakReference<Map<String, Value>> decoded;

  PackedObject(long id, long version, NameDictionary names, byte[] array, int offset, int length) {
    this.id = id;
    this.version = version;
    this.names = names;
    this.array = array;
    this.offset = offset;
    this.length = length;
  }

  public static PackedObject of(ObjectRecord record, NameDictionary names, long version) {
    return new PackedObject(record.id(), version, names, record.bytes(), 0, record.bytes().length);
  }

  /** Encodes an object of any size, unless it is packed. It must hold no {@link Value.NewRef}. */
  public static PackedObject of(StoredObject object) {
    if (object.fields() instanceof PackedFields fields
        && fields.object().id == object.id()
        && fields.object().version == object.version()) {
      return fields.object();
    }
    return encode(object, NameDictionary.none());
  }

  /** Encodes an object with a dictionary, and may add names to the dictionary. */
  public static PackedObject encode(StoredObject object, NameDictionary names) {
    Drafts drafts = new Drafts(names, Draft.Encoder::idOf);
    drafts.add(object.type(), object.fields());
    return of(drafts.get(0).committed(object.id(), 0), names, object.version());
  }

  /** Reads the form of {@link #writeTo}. */
  public static PackedObject readFrom(ByteSource in) {
    return of(
        new StoredObject(
            in.nextUnsigned(), in.nextText(), in.nextUnsigned(), FieldDeltas.readFields(in)));
  }

  /** Writes the object in a form that needs no dictionary. */
  public ByteSink writeTo(ByteSink out) {
    return FieldDeltas.writeFields(
        fields(), out.putUnsigned(id).putText(type()).putUnsigned(version));
  }

  /** Writes the record as {@link RecordCursor#onNext} reads it. */
  public void writeRecordTo(ByteSink out) {
    out.putUnsigned(length).putRaw(array, offset, length);
  }

  public long id() {
    return id;
  }

  public long version() {
    return version;
  }

  public NameDictionary names() {
    return names;
  }

  /** The size of the record. */
  public int length() {
    return length;
  }

  public boolean isLarge() {
    return length > SMALL_BYTES;
  }

  /** Whether the object's array holds more than its own record. */
  public boolean isShared() {
    return length != array.length;
  }

  /** Returns the same object in an array of its own. */
  public PackedObject unshared() {
    return isShared()
        ? new PackedObject(
            id, version, names, Arrays.copyOfRange(array, offset, offset + length), 0, length)
        : this;
  }

  public RecordCursor open(RecordCursor cursor) {
    return cursor.on(id, array, offset, length);
  }

  public String type() {
    return open(new RecordCursor()).type(names);
  }

  /** Returns the fields, which each call may decode anew. */
  public Map<String, Value> fields() {
    WeakReference<Map<String, Value>> known = decoded;
    Map<String, Value> fields = known == null ? null : known.get();
    if (fields == null) {
      fields = open(new RecordCursor()).fields(names);
      if (isLarge()) {
        decoded = new WeakReference<>(fields);
      }
    }
    return fields;
  }

  /** Returns a {@link StoredObject} whose fields stay bytes until they are used. */
  public StoredObject toStored() {
    return new StoredObject(id, type(), version, new PackedFields(this));
  }

  /**
   * Visits the ids that a client holds by having this object: its own id and its references. The
   * cursor stays at the record.
   */
  public void forEachHeld(RecordCursor cursor, LongConsumer visitor) {
    visitor.accept(id);
    LongList references = open(cursor).references();
    for (int i = 0; i < references.size(); i++) {
      visitor.accept(references.get(i));
    }
  }
}
