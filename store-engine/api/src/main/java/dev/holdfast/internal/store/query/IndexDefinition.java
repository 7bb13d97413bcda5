package dev.holdfast.internal.store.query;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;

/**
 * One entry of the {@code indexes} of an indexed set.
 *
 * @param fields expressions of the query language, such as {@code site} or {@code time(due)}
 * @param words whether the index has the words of the fields instead of their values
 */
public record IndexDefinition(List<String> fields, boolean unique, boolean words) {

  /** The type of an indexed set. */
  public static final String SET_TYPE = "holdfast.IndexedSet";

  /** The field of a set that defines its indexes. */
  public static final String FIELD = "indexes";

  private static final String FIELDS = "fields";
  private static final String UNIQUE = "unique";
  private static final String WORDS = "words";

  /** Reads the indexes in a set's fields, or refuses them. It does not parse the expressions. */
  public static Map<String, IndexDefinition> allIn(Map<String, Value> fieldsOfSet) {
    Value all = fieldsOfSet.getOrDefault(FIELD, Value.NULL);
    Map<String, IndexDefinition> byName = new LinkedHashMap<>();
    if (all instanceof Value.Struct struct) {
      if (struct.members().size() > Limits.SET_INDEXES) {
        throw StoreException.tooLarge(
            "a set has at most %d indexes, not %d"
                .formatted(Limits.SET_INDEXES, struct.members().size()));
      }
      struct.members().forEach((name, value) -> byName.put(name, read(name, value)));
    } else if (!(all instanceof Value.Null)) {
      throw StoreException.invalid(
          "\"indexes\" must be an object such as {\"bySerial\": {\"fields\": [\"serial\"]}}");
    }
    return byName;
  }

  /** Returns the value for a set's {@link #FIELD}. */
  public static Value toValue(Map<String, IndexDefinition> byName) {
    Map<String, Value> members = new LinkedHashMap<>();
    byName.forEach((name, definition) -> members.put(name, definition.toValue()));
    return new Value.Struct(members);
  }

  /** Returns the refusal of an index. */
  public static StoreException refusal(String name, String problem) {
    return StoreException.invalid("index " + StoreException.quote(name) + ": " + problem);
  }

  private Value toValue() {
    Map<String, Value> members = new LinkedHashMap<>();
    members.put(FIELDS, new Value.Array(fields.stream().map(Value::of).toList()));
    if (unique) {
      members.put(UNIQUE, Value.of(true));
    }
    if (words) {
      members.put(WORDS, Value.of(true));
    }
    return new Value.Struct(members);
  }

  private static IndexDefinition read(String name, Value value) {
    if (name.isEmpty() || name.length() > Limits.NAME_LENGTH) {
      throw refusal(name, "a name has 1 to " + Limits.NAME_LENGTH + " characters");
    }
    if (!(value instanceof Value.Struct struct)) {
      throw refusal(name, "expected an object such as {\"fields\": [\"serial\"]}");
    }
    for (String member : struct.members().keySet()) {
      if (!List.of(FIELDS, UNIQUE, WORDS).contains(member)) {
        throw refusal(
            name,
            StoreException.quote(member)
                + " is unknown; expected \"fields\", \"unique\" or \"words\"");
      }
    }
    IndexDefinition definition =
        new IndexDefinition(
            readFields(name, struct),
            readFlag(name, struct, UNIQUE),
            readFlag(name, struct, WORDS));
    if (definition.unique() && definition.words()) {
      throw refusal(name, "an index by words cannot be unique");
    }
    return definition;
  }

  private static List<String> readFields(String name, Value.Struct index) {
    if (index.members().get(FIELDS) instanceof Value.Array array
        && !array.elements().isEmpty()
        && array.elements().size() <= Limits.INDEX_FIELDS
        && array.elements().stream().allMatch(Value.Text.class::isInstance)) {
      return array.elements().stream().map(field -> ((Value.Text) field).value()).toList();
    }
    throw refusal(name, "\"fields\" must be a list of 1 to " + Limits.INDEX_FIELDS + " texts");
  }

  private static boolean readFlag(String name, Value.Struct index, String flag) {
    if (index.members().getOrDefault(flag, Value.of(false)) instanceof Value.Bool bool) {
      return bool.value();
    }
    throw refusal(name, "\"" + flag + "\" must be true or false");
  }
}
