package dev.holdfast.internal.client.cache;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Deltas;
import dev.holdfast.internal.engine.format.Names;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.PackedFields;
import dev.holdfast.internal.store.StoredObject;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Objects;
import java.util.function.LongConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One version of an object. A small one stays the bytes that it came as: they take a third of the
 * heap, and decoding them again costs less than the JVM's copying of their parts. Immutable.
 */
public final class Cached {
  private static final int MOST_PACKED_BYTES = 512;
  private static final int PACKED_WEIGHT = 80;
  private static final int INSTANCE_WEIGHT = 200;
  private static final int HEAP_PER_PACKED_BYTE = 3;

  private final long id;
  private final long version;
  private final String type;
  private final int weight;

  // Either these two, or the fields.
  private final byte @Nullable [] bytes;
  private final @Nullable Names names;
  private final @Nullable Map<String, Value> fields;

  private Cached(StoredObject object, @Nullable PackedFields packed) {
    this.id = object.id();
    this.version = object.version();
    this.type = object.type();
    if (packed != null && packed.record().bytes().length <= MOST_PACKED_BYTES) {
      this.bytes = packed.record().bytes();
      this.names = packed.names();
      this.fields = null;
      this.weight = PACKED_WEIGHT + bytes.length;
    } else {
      this.bytes = null;
      this.names = null;
      this.fields = packed == null ? object.fields() : packed.record().fields(packed.names());
      this.weight = Weights.ofRecord(fields);
    }
  }

  public static Cached of(StoredObject object) {
    return new Cached(object, object.fields() instanceof PackedFields packed ? packed : null);
  }

  /** Reads what {@link #writeTo} wrote. */
  public static Cached readFrom(ByteSource in) {
    return of(
        new StoredObject(
            in.nextUnsigned(), in.nextText(), in.nextUnsigned(), Deltas.readFields(in)));
  }

  public ByteSink writeTo(ByteSink out) {
    return Deltas.writeFields(fields(), out.putUnsigned(id).putText(type).putUnsigned(version));
  }

  public long id() {
    return id;
  }

  public long version() {
    return version;
  }

  public String type() {
    return type;
  }

  /** It may decode them anew with each call. */
  public Map<String, Value> fields() {
    return bytes == null
        ? Objects.requireNonNull(fields)
        : ObjectRecord.unchecked(id, bytes).fields(Objects.requireNonNull(names));
  }

  /** About how much heap it takes. */
  int weight() {
    return weight;
  }

  /** About how much heap an instance takes that is filled from it. */
  public int filledWeight() {
    return bytes == null ? weight : INSTANCE_WEIGHT + HEAP_PER_PACKED_BYTE * bytes.length;
  }

  /** Visits its id and those that it refers to: what a replica holds by having it. */
  public void forEachHeld(LongConsumer visitor) {
    visitor.accept(id);
    if (bytes != null) {
      for (long target : ObjectRecord.unchecked(id, bytes).references()) {
        visitor.accept(target);
      }
      return;
    }
    Deltas.forEachTarget(fields(), visitor);
  }
}
