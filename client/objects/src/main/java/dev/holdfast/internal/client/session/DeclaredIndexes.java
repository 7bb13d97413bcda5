package dev.holdfast.internal.client.session;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;

/**
 * What Java programs have declared for one indexed set. It is stored in the set's field {@code
 * java}, and tells their indexes from those that were made over REST.
 *
 * @param memberType the type name of the members' class, or empty if it is unknown
 * @param memberClass the binary name of that class, which tells apart two with one type name
 * @param model the model version of the latest program that changed the indexes
 */
public record DeclaredIndexes(
    String memberType, String memberClass, int model, Map<String, IndexDefinition> indexes) {
  private static final String FIELD = "java";

  /**
   * A set's fields after a program has declared its indexes.
   *
   * @param kept the names of the indexes that the program lacks, and is not new enough to drop
   */
  record Outcome(Map<String, Value> fields, boolean isChanged, Set<String> kept) {}

  /** Reads a set's fields. Whatever has another form counts as absent. */
  public static DeclaredIndexes in(Map<String, Value> fields) {
    Map<String, Value> java =
        fields.get(FIELD) instanceof Value.Struct struct ? struct.members() : Map.of();
    Map<String, IndexDefinition> indexes;
    try {
      indexes = IndexDefinition.allIn(java);
    } catch (StoreException malformed) {
      indexes = Map.of();
    }
    return new DeclaredIndexes(
        java.get("type") instanceof Value.Text text ? text.value() : "",
        java.get("class") instanceof Value.Text text ? text.value() : "",
        java.get("model") instanceof Value.Int model ? (int) model.value() : 0,
        indexes);
  }

  /** The fields of a new set. */
  public Map<String, Value> fields() {
    return fieldsWith(indexes, indexes);
  }

  /**
   * Brings a stored set up to this declaration. Two programs with one model version may be of any
   * age, so each only adds to what the other has declared, and neither undoes the other.
   */
  Outcome applyTo(Map<String, Value> fields) {
    DeclaredIndexes earlier = in(fields);
    if (model < earlier.model) {
      return new Outcome(fields, false, Set.of());
    }
    Map<String, IndexDefinition> before = IndexDefinition.allIn(fields);
    Map<String, IndexDefinition> all = new LinkedHashMap<>(before);
    Map<String, IndexDefinition> own = new LinkedHashMap<>(earlier.indexes);
    own.entrySet().retainAll(before.entrySet());
    if (model > earlier.model) {
      all.entrySet()
          .removeIf(it -> own.containsKey(it.getKey()) && !indexes.containsValue(it.getValue()));
      own.keySet().retainAll(all.keySet());
    }
    indexes.forEach(
        (name, index) -> {
          if (all.values().stream().noneMatch(other -> covers(other, index))) {
            String free = name;
            for (int number = 2; isTaken(free, index, all, own); number++) {
              free = name + " " + number;
            }
            all.put(free, index);
            own.put(free, index);
          }
        });
    Set<String> kept = new TreeSet<>(own.keySet());
    kept.removeIf(name -> indexes.containsValue(own.get(name)));
    return new Outcome(fieldsWith(all, own), !all.equals(before), kept);
  }

  /** A program's index gives way to the same one that is unique. */
  private static boolean isTaken(
      String name,
      IndexDefinition index,
      Map<String, IndexDefinition> all,
      Map<String, IndexDefinition> own) {
    IndexDefinition ours = own.get(name);
    return all.containsKey(name) && (ours == null || !covers(index, ours));
  }

  /** Whether one index does all that another does. */
  private static boolean covers(IndexDefinition one, IndexDefinition other) {
    return one.fields().equals(other.fields())
        && one.words() == other.words()
        && (one.unique() || !other.unique());
  }

  private Map<String, Value> fieldsWith(
      Map<String, IndexDefinition> all, Map<String, IndexDefinition> own) {
    Map<String, Value> java = new LinkedHashMap<>();
    if (!memberType.isEmpty()) {
      java.put("type", Value.of(memberType));
      java.put("class", Value.of(memberClass));
    }
    java.put("model", Value.of(model));
    java.put(IndexDefinition.FIELD, IndexDefinition.toValue(own));
    Map<String, Value> fields = new LinkedHashMap<>();
    fields.put(IndexDefinition.FIELD, IndexDefinition.toValue(all));
    fields.put(FIELD, new Value.Struct(java));
    return fields;
  }
}
