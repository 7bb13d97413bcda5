package dev.holdfast.internal.engine.format;

import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/**
 * Reads single fields of one object after another, straight from their bytes. It locates an
 * object's fields once, and allocates only the values that are read. Not thread-safe.
 */
public final class FieldCursor {
  /** The kinds of values. All but {@code OTHER} can be read without making a {@link Value}. */
  public enum Kind {
    NULL,
    BOOLEAN,
    LONG,
    DOUBLE,
    TEXT,
    BYTES,
    REFERENCE,
    ARRAY,
    OTHER
  }

  private static final Kind[] KINDS = kindsByTag();

  // The layout of the numbers that are noted for each field.
  private static final int START = 0;
  private static final int REFERENCES_BEFORE = 1;
  private static final int PEER_REFERENCES_BEFORE = 2;
  private static final int NOTES = 3;

  private final RecordCursor record = new RecordCursor();
  private final ByteSource in = record.source();
  private final ValueScan scan = new ValueScan(in, null);
  private @Nullable PackedObject object;
  private String type = "";
  private String[] names = new String[8];
  private int[] notes = new int[names.length * NOTES];
  private int count;
  private int field;
  private int nextReference;

  /** Moves to an object. The call costs nothing if the cursor is on that object already. */
  public FieldCursor on(PackedObject next) {
    if (next != object) {
      object = null;
      locateFields(next);
      object = next;
    }
    return this;
  }

  public String type() {
    return type;
  }

  /** Whether this is the object's only field. */
  public boolean hasOnly(String name) {
    return count == 1 && names[0].equals(name);
  }

  /** The number of values that are nested inside the values of the object's fields. */
  public int nestedValues() {
    return scan.nested;
  }

  /**
   * Goes to the value of a field, and returns false if there is none.
   *
   * @param guess where among the fields to look first
   */
  public boolean seek(String name, int guess) {
    for (int step = 0, at = guess < count ? guess : 0; step < count; step++) {
      if (names[at].equals(name)) {
        field = at;
        rewind();
        return true;
      }
      at = at + 1 == count ? 0 : at + 1;
    }
    return false;
  }

  /** The kind of the next value, which says which {@code next} method reads it. */
  public Kind kind() {
    return KINDS[in.array()[in.position()]];
  }

  public void nextNull() {
    in.nextByte();
  }

  public boolean nextBoolean() {
    return in.nextByte() == ValueTag.TRUE;
  }

  public long nextLong() {
    in.nextByte();
    return in.nextSigned();
  }

  public double nextDouble() {
    in.nextByte();
    return Double.longBitsToDouble(in.nextFixed(Long.BYTES));
  }

  public String nextText() {
    in.nextByte();
    return in.nextText();
  }

  public byte[] nextBytes() {
    in.nextByte();
    return in.nextBytes();
  }

  public long nextReference() {
    in.nextByte();
    LongList references = record.references();
    return references.get(ValueReader.listed(nextReference++, references.size()));
  }

  /** Reads the length of an array, whose elements follow. */
  public int nextArray() {
    in.nextByte();
    return in.nextCount();
  }

  /** Decodes the whole value of the current field. */
  public Value value() {
    NameDictionary dictionary = Objects.requireNonNull(object).names();
    List<Value.PeerRef> peerReferences = record.peerReferences(dictionary);
    rewind();
    return new ValueReader(in, dictionary, record.references(), peerReferences)
        .readField(nextReference, notes[field * NOTES + PEER_REFERENCES_BEFORE]);
  }

  /** Goes back to the start of the field's value. */
  private void rewind() {
    in.seek(notes[field * NOTES + START]);
    nextReference = notes[field * NOTES + REFERENCES_BEFORE];
  }

  private void locateFields(PackedObject next) {
    NameDictionary dictionary = next.names();
    type = next.open(record).type(dictionary);
    count = in.nextCount();
    if (count > names.length) {
      names = new String[count];
      notes = new int[count * NOTES];
    }
    scan.nested = 0;
    scan.references = 0;
    scan.peerReferences = 0;
    for (int at = 0; at < count; at++) {
      String name = dictionary.read(in);
      // The name is usually there already, and storing a reference costs the JVM's collector time.
      if (!name.equals(names[at])) {
        names[at] = name;
      }
      notes[at * NOTES + START] = in.position();
      notes[at * NOTES + REFERENCES_BEFORE] = scan.references;
      notes[at * NOTES + PEER_REFERENCES_BEFORE] = scan.peerReferences;
      scan.value(0);
    }
  }

  private static Kind[] kindsByTag() {
    Kind[] kinds = new Kind[ValueTag.TAGGED + 1];
    Arrays.fill(kinds, Kind.OTHER);
    kinds[ValueTag.NULL] = Kind.NULL;
    kinds[ValueTag.FALSE] = Kind.BOOLEAN;
    kinds[ValueTag.TRUE] = Kind.BOOLEAN;
    kinds[ValueTag.INT] = Kind.LONG;
    kinds[ValueTag.REAL] = Kind.DOUBLE;
    kinds[ValueTag.TEXT] = Kind.TEXT;
    kinds[ValueTag.BYTES] = Kind.BYTES;
    kinds[ValueTag.REFERENCE] = Kind.REFERENCE;
    kinds[ValueTag.ARRAY] = Kind.ARRAY;
    return kinds;
  }
}
