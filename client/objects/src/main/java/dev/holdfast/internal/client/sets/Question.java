package dev.holdfast.internal.client.sets;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.store.error.StoreException;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A query on one set, with the values of its parameters so far. Immutable.
 *
 * @param parameters the names of all its parameters
 */
public record Question(
    SetContent set, String text, Set<String> parameters, Map<String, @Nullable Object> values) {
  public Question with(String name, @Nullable Object value) {
    requireParameter(parameters, name);
    Map<String, @Nullable Object> more = new HashMap<>(values);
    more.put(name, value);
    return new Question(set, text, parameters, more);
  }

  public long count() {
    MemberSource source = set.source();
    return source.use(() -> source.answer(this).count());
  }

  static void requireParameter(Set<String> parameters, String name) {
    if (!parameters.contains(name)) {
      throw new HoldfastException(
          "a value is given for the parameter %s, but the query has %s"
              .formatted(
                  StoreException.quote(name),
                  parameters.isEmpty() ? "none" : "only " + parameters));
    }
  }
}
