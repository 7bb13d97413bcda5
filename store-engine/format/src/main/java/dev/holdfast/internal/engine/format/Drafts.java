package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.function.LongUnaryOperator;
import java.util.function.ToLongFunction;

/**
 * Many {@link Draft}s in one buffer. A commit's new objects have this form all the way from the
 * program's fields to the writer. An object is written with {@link #begin}, a {@link #name} and a
 * value for each field, and {@link #end}. Not thread-safe.
 */
public final class Drafts {
  /** Receives references into peers. */
  @FunctionalInterface
  public interface PeerVisitor {
    void visit(int position, Value.PeerRef reference);
  }

  private record PeerUse(int position, Value.PeerRef reference) {}

  private final NameDictionary names;
  private final ToLongFunction<Value.Reference> ids;
  private final ByteSink bodies = new ByteSink(256);
  private final LongList references = new LongList();

  /** For each object, the end of its body (high half) and the end of its references (low half). */
  private final LongList ends = new LongList();

  private final List<PeerUse> peerUses = new ArrayList<>();
  private final ValueWriter values;
  private NameDictionary.Use fieldUse = NameDictionary.Use.FIELD;
  private int firstPeerUse;
  private boolean mayHaveSet;

  /** The function {@code ids} gives each reference an id or a negative stand-in, or throws. */
  public Drafts(NameDictionary names, ToLongFunction<Value.Reference> ids) {
    this.names = names;
    this.ids = ids;
    this.values = new ValueWriter(bodies, names, this::keep);
  }

  public NameDictionary names() {
    return names;
  }

  public int size() {
    return ends.size();
  }

  /** Removes all objects, and keeps the buffers. */
  public void clear() {
    bodies.clear();
    references.clear();
    ends.clear();
    mayHaveSet = false;
    peerUses.clear();
  }

  public void add(String type, Map<String, Value> fields) {
    begin(type, fields.size());
    fields.forEach((name, value) -> name(name).put(value));
    end();
  }

  public void begin(String type, int fieldCount) {
    // The first word of a body is nearly always 0; end() mends it otherwise.
    names.write(type, NameDictionary.Use.TYPE, bodies.putByte(0));
    bodies.putUnsigned(fieldCount);
    mayHaveSet |= type.equals(IndexDefinition.SET_TYPE);
    fieldUse = ValueWriter.useOfFields(fieldCount);
    firstPeerUse = peerUses.size();
    values.beginFields();
  }

  public Drafts name(String field) {
    names.write(field, fieldUse, bodies);
    return this;
  }

  public void put(Value value) {
    values.write(value);
  }

  public void putNull() {
    bodies.putByte(ValueTag.NULL);
  }

  public void putBoolean(boolean value) {
    bodies.putByte(value ? ValueTag.TRUE : ValueTag.FALSE);
  }

  public void putLong(long value) {
    bodies.putByte(ValueTag.INT).putSigned(value);
  }

  public void putDouble(double value) {
    bodies.putByte(ValueTag.REAL).putFixed(Double.doubleToRawLongBits(value), Long.BYTES);
  }

  public void putText(String value) {
    bodies.putByte(ValueTag.TEXT).putText(value);
  }

  public void putBytes(byte[] value) {
    bodies.putByte(ValueTag.BYTES).putBytes(value);
  }

  /** Takes an id, or a negative stand-in. */
  public void putReference(long id) {
    bodies.putByte(ValueTag.REFERENCE);
    references.add(id);
  }

  /** Starts an array. The caller must then put {@code count} values. */
  public void beginArray(int count) {
    bodies.putByte(ValueTag.ARRAY).putUnsigned(count);
  }

  public void end() {
    int peers = peerUses.size() - firstPeerUse;
    if (peers > 0 || values.wroteLazyField()) {
      int start = bodyStart(size());
      byte[] rest = Arrays.copyOfRange(bodies.array(), start + 1, bodies.size());
      bodies.truncate(start);
      bodies.putUnsigned((long) peers << 1 | (values.wroteLazyField() ? 1 : 0));
      for (PeerUse use : peerUses.subList(firstPeerUse, peerUses.size())) {
        names.write(use.reference().peer(), NameDictionary.Use.TYPE, bodies);
        bodies.putUnsigned(use.reference().id());
      }
      bodies.putRaw(rest);
    }
    markEnd();
  }

  /** Refuses the last object if it is too large to be stored. */
  public void checkLastSize() {
    int bytes = sizeBytes(size() - 1);
    if (bytes > Limits.OBJECT_BYTES) {
      throw StoreException.tooLarge(
          "the object takes %d bytes, above the limit of %d; split it"
              .formatted(bytes, Limits.OBJECT_BYTES));
    }
  }

  /** Moves the last object to the end of other drafts, which must have the same dictionary. */
  public void moveLastTo(Drafts others) {
    int last = size() - 1;
    others.bodies.putRaw(bodies.array(), bodyStart(last), bodyBytes(last));
    for (int i = referencesStart(last); i < references.size(); i++) {
      others.references.add(references.get(i));
    }
    List<PeerUse> uses = peerUses.subList(firstPeerUse, peerUses.size());
    uses.forEach(use -> others.peerUses.add(new PeerUse(others.size(), use.reference())));
    others.markEnd();
    others.mayHaveSet |= mayHaveSet;
    uses.clear();
    bodies.truncate(bodyStart(last));
    references.truncate(referencesStart(last));
    ends.truncate(last);
  }

  /** The positions of the objects that are indexed sets. */
  public IdSet sets() {
    IdSet positions = new IdSet();
    ByteSource in = new ByteSource(bodies.array());
    for (int position = 0; mayHaveSet && position < size(); position++) {
      in.on(bodies.array(), bodyStart(position), bodyStart(position + 1));
      ValueReader.readPeers(in.nextUnsigned(), in, names);
      if (names.read(in).equals(IndexDefinition.SET_TYPE)) {
        positions.add(position);
      }
    }
    return positions;
  }

  /** As {@link Draft#sizeBytes}. */
  public int sizeBytes(int position) {
    return bodyBytes(position) + referenceCount(position) * Long.BYTES;
  }

  public int bodyBytes(int position) {
    return bodyStart(position + 1) - bodyStart(position);
  }

  public int referenceCount(int position) {
    return referencesStart(position + 1) - referencesStart(position);
  }

  /** Returns an id, or a negative stand-in. */
  public long reference(int position, int index) {
    return references.get(referencesStart(position) + index);
  }

  public void forEachPeerReference(PeerVisitor visitor) {
    peerUses.forEach(use -> visitor.visit(use.position(), use.reference()));
  }

  /** Returns a copy of the object at a position. */
  public Draft get(int position) {
    return new Draft(
        references.slice(referencesStart(position), referencesStart(position + 1)),
        Arrays.copyOfRange(bodies.array(), bodyStart(position), bodyStart(position + 1)));
  }

  /** Estimates the total size of the objects' records. */
  public int recordBytes() {
    return (int) Math.min(bodies.size() + 3L * references.size() + 8L * size(), 1 << 30);
  }

  /**
   * Appends the record of the object at a position, as the commit {@code seq} writes it.
   *
   * @param resolver gives the id for a stand-in
   */
  public void writeRecord(
      int position, long id, long seq, LongUnaryOperator resolver, RecordWriter out) {
    int end = referencesStart(position + 1);
    int first = referencesStart(position);
    out.begin(id, seq << 1, end - first);
    for (int i = first; i < end; i++) {
      long reference = references.get(i);
      out.reference(reference < 0 ? resolver.applyAsLong(reference) : reference);
    }
    out.end(bodies.array(), bodyStart(position), bodyBytes(position));
  }

  /** Decodes one object, whose stand-ins are for {@linkplain Labels#numbered numbered} labels. */
  NewObject decode(int position, String label) {
    LongList own = new LongList();
    for (int i = 0; i < referenceCount(position); i++) {
      own.add(reference(position, i));
    }
    ByteSource in = new ByteSource(bodies.array());
    in.on(bodies.array(), bodyStart(position), bodyStart(position + 1));
    ValueReader.readPeers(in.nextUnsigned(), in, names);
    String type = names.read(in);
    in.seek(bodyStart(position));
    return new NewObject(label, type, ValueReader.readBody(in, names, own, position));
  }

  private void markEnd() {
    ends.add((long) bodies.size() << Integer.SIZE | references.size());
  }

  private int bodyStart(int position) {
    return position == 0 ? 0 : (int) (ends.get(position - 1) >>> Integer.SIZE);
  }

  private int referencesStart(int position) {
    return position == 0 ? 0 : (int) ends.get(position - 1);
  }

  private void keep(Value.Reference reference) {
    long id = ids.applyAsLong(reference);
    if (reference instanceof Value.PeerRef peerReference) {
      peerUses.add(new PeerUse(size(), peerReference));
    } else {
      references.add(id);
    }
  }
}
