package dev.holdfast.internal.client.session;

import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.Stream;

/**
 * The fields with rival values under two names that the program has been told of. Only those may be
 * assigned, or a write would be erased unseen. Thread-safe.
 */
public final class ToldClashes {
  private record Place(long id, String field) {}

  /** The hash of the values that each field had when the program was told. */
  private final Map<Place, Integer> told = new ConcurrentHashMap<>();

  /** Notes that the program is being told. Returns false if it knows of these values already. */
  public boolean tell(long id, FieldMapping field, Map<String, Value> fields) {
    Integer values =
        Stream.concat(Stream.of(field.name()), field.formerNames().stream())
            .map(name -> fields.getOrDefault(name, Value.NULL))
            .toList()
            .hashCode();
    return !values.equals(told.put(new Place(id, field.name()), values));
  }
}
