package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Collectors;

/**
 * Derives the keys that an object has in one index. Immutable.
 *
 * <p>A key has one column for each field. Every object has one key of its fields' whole values. A
 * field that is a list adds keys with an element in that column. An index by words has a key for
 * each word instead. If a field leads through a reference, the object alone does not tell its
 * value, so it gets one key that makes it a candidate of every query.
 */
public final class IndexKeys {

  /** The whole key of an object whose fields lead through a reference. */
  static final byte CROSSING = 0;

  /** Comes before the column of an element or word. It sorts after all whole values. */
  static final byte ELEMENT = 0x20;

  /** A longer column is cut to this length, and followed by a digest of the whole. */
  static final int COLUMN_BYTES = 96;

  /**
   * One key, without the object's id.
   *
   * @param isUnique whether no other member may have it
   */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  public record Key(byte[] bytes, boolean isUnique) {}

  private final String name;
  private final IndexDefinition definition;
  private final List<Expression> fields;

  /** Refuses a definition whose fields are no expressions. */
  public IndexKeys(String name, IndexDefinition definition) {
    this.name = name;
    this.definition = definition;
    this.fields = definition.fields().stream().map(this::parse).toList();
  }

  public String name() {
    return name;
  }

  public IndexDefinition definition() {
    return definition;
  }

  /**
   * Returns the object's keys, without repeats, or refuses an object that the index cannot take.
   */
  public List<Key> of(StoredObject object) {
    boolean[] crosses = {false};
    Evaluator evaluator =
        new Evaluator(
            id -> {
              crosses[0] = true;
              return null;
            });
    List<Key> keys = definition.words() ? ofWords(evaluator, object) : ofValues(evaluator, object);
    if (!crosses[0]) {
      return keys;
    }
    if (definition.unique()) {
      throw IndexDefinition.refusal(
          name,
          "a field of it leads through a reference in an object of the type %s, so it cannot be kept unique; store the value in the member itself"
              .formatted(StoreException.quote(object.type())));
    }
    return List.of(new Key(new byte[] {CROSSING}, false));
  }

  /** Words an object's values in this index for a message, as in {@code serial is "A-1"}. */
  public String describe(StoredObject object) {
    Evaluator evaluator = new Evaluator(id -> null);
    return fields.stream()
        .map(field -> describe(field, evaluator.valueOf(field, object)))
        .collect(Collectors.joining(" and "));
  }

  private static String describe(Expression field, Value value) {
    String name = StoreException.quote(field.toString());
    if (value instanceof Value.Text text) {
      return name + " is " + StoreException.quote(text.value());
    }
    if (value instanceof Value.Int || value instanceof Value.Bool) {
      return name + " is " + new Expression.Literal(value);
    }
    return name + (value instanceof Value.Array ? " shares an element" : " is the same");
  }

  List<Expression> fields() {
    return fields;
  }

  /** Whether a member can have the {@link #CROSSING} key. */
  boolean mayCross() {
    if (definition.unique()) {
      return false;
    }
    for (Expression field : fields) {
      if (!(field instanceof Expression.FieldPath path && path.names().size() == 1)) {
        return true;
      }
    }
    return definition.words();
  }

  /** Returns the column for a sort key. */
  static byte[] column(byte[] sortKey) {
    if (sortKey.length <= COLUMN_BYTES) {
      return sortKey;
    }
    return concat(Arrays.copyOf(sortKey, COLUMN_BYTES), SortKeys.digestOf(sortKey));
  }

  static byte[] elementColumn(byte[] sortKey) {
    return concat(new byte[] {ELEMENT}, column(sortKey));
  }

  static byte[] concat(byte[] first, byte[] second) {
    byte[] both = Arrays.copyOf(first, first.length + second.length);
    System.arraycopy(second, 0, both, first.length, second.length);
    return both;
  }

  private Expression parse(String text) {
    Expression field;
    try {
      field = Expression.parse(text);
    } catch (StoreException e) {
      throw IndexDefinition.refusal(
          name, e.getMessage() + "; write a name with other characters in double quotes");
    }
    if (!field.hasLeaf(Expression.FieldPath.class::isInstance)
        || field.hasLeaf(Expression.Parameter.class::isInstance)) {
      throw IndexDefinition.refusal(
          name, StoreException.quote(text) + " must name a field, and no parameter");
    }
    return field;
  }

  private List<Key> ofWords(Evaluator evaluator, StoredObject object) {
    Set<String> words = new LinkedHashSet<>();
    for (Expression field : fields) {
      evaluator.forEachWord(
          field,
          object,
          word -> {
            words.add(word);
            checkCount(words.size());
          });
    }
    List<Key> keys = new ArrayList<>(words.size());
    words.forEach(word -> keys.add(new Key(elementColumn(SortKeys.ofText(word)), false)));
    return keys;
  }

  private List<Key> ofValues(Evaluator evaluator, StoredObject object) {
    List<Key> keys = columnsOf(fields.get(0), evaluator, object);
    for (int i = 1; i < fields.size(); i++) {
      List<Key> columns = columnsOf(fields.get(i), evaluator, object);
      checkCount((long) keys.size() * columns.size());
      checkBytes(bytesOf(keys) * columns.size() + bytesOf(columns) * keys.size());
      List<Key> longer = new ArrayList<>(keys.size() * columns.size());
      for (Key key : keys) {
        for (Key column : columns) {
          longer.add(
              new Key(concat(key.bytes(), column.bytes()), key.isUnique() && column.isUnique()));
        }
      }
      keys = longer;
    }
    return keys;
  }

  private List<Key> columnsOf(Expression field, Evaluator evaluator, StoredObject object) {
    Value value = evaluator.valueOf(field, object);
    byte[] whole = column(SortKeys.of(value));
    // A function of a list is null. A reference may be a collection, which the query finds out.
    if (!(value instanceof Value.Array || value instanceof Value.Null)) {
      return List.of(new Key(whole, definition.unique()));
    }
    Set<byte[]> elements = new TreeSet<>(Arrays::compareUnsigned);
    evaluator.anyElement(
        field,
        object,
        element -> {
          if (!(element instanceof Value.Null)) {
            elements.add(elementColumn(SortKeys.of(element)));
            checkCount(elements.size());
          }
          return false;
        });
    List<Key> columns = new ArrayList<>(List.of(new Key(whole, false)));
    elements.forEach(element -> columns.add(new Key(element, definition.unique())));
    return columns;
  }

  private static long bytesOf(List<Key> keys) {
    long bytes = 0;
    for (Key key : keys) {
      bytes += key.bytes().length;
    }
    return bytes;
  }

  private void checkBytes(long bytes) {
    if (bytes > Limits.OBJECT_BYTES) {
      throw StoreException.tooLarge(
          "index %s: the keys of one member would take over %d bytes"
              .formatted(StoreException.quote(name), Limits.OBJECT_BYTES));
    }
  }

  private void checkCount(long keys) {
    if (keys > Limits.MEMBER_KEYS) {
      throw StoreException.tooLarge(
          "index %s: one member would have over %d keys, one for each word or element"
              .formatted(StoreException.quote(name), Limits.MEMBER_KEYS));
    }
  }
}
