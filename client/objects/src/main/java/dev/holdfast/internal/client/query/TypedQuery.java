package dev.holdfast.internal.client.query;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.engine.query.Criterion;
import dev.holdfast.internal.engine.query.Expression;
import dev.holdfast.internal.engine.query.Query;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A query on a class, in terms of the stored objects. Immutable.
 *
 * @param text the text of {@code query}
 * @param parameters the names that the program gives values to
 * @param spellings the parameters that were added for the former names of enum constants
 * @param names the stored names in its paths, at any depth
 * @param crossings where it may follow a reference
 * @param own the criteria that must all hold, and that follow no reference
 * @param mayChangeInPlace whether a value that it uses can change without an assignment
 */
public record TypedQuery(
    Query query,
    String text,
    Set<String> parameters,
    Map<String, Spelling> spellings,
    Set<String> names,
    List<Crossing> crossings,
    List<Criterion> own,
    boolean mayChangeInPlace) {
  /** Stands for a parameter, with each enum constant under the stored name at this position. */
  public record Spelling(String parameter, int position) {}

  /** Returns the stored form of the program's values for the parameters. */
  public Map<String, Value> encode(
      Map<String, @Nullable Object> given, Mapping mapping, Encoder references) {
    ParameterValues values = new ParameterValues(mapping, references);
    Map<String, Value> encoded = new HashMap<>(4);
    for (String name : parameters) {
      if (!given.containsKey(name)) {
        throw new HoldfastException(
            "the query's parameter %s has no value; give ?1 and so on to where(), and :name to with()"
                .formatted(new Expression.Parameter(name)));
      }
      encoded.put(name, values.encode(name, given.get(name), 0));
    }
    spellings.forEach(
        (name, of) ->
            encoded.put(
                name, values.encode(of.parameter(), given.get(of.parameter()), of.position())));
    return encoded;
  }
}
