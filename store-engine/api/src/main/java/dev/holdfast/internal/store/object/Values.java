package dev.holdfast.internal.store.object;

import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.jspecify.annotations.Nullable;

/** Operations on whole values. They recurse, which {@link Limits#NESTING} keeps safe. */
public final class Values {
  private Values() {}

  /** Visits every reference inside a value, in order, repeats included. */
  public static void forEachReference(Value value, Consumer<Value.Reference> visitor) {
    if (value instanceof Value.Reference reference) {
      visitor.accept(reference);
    } else if (value instanceof Value.Array array) {
      array.elements().forEach(element -> forEachReference(element, visitor));
    } else if (value instanceof Value.Tagged tagged) {
      forEachReference(tagged.value(), visitor);
    } else if (value instanceof Value.Struct struct) {
      struct.members().values().forEach(member -> forEachReference(member, visitor));
    }
  }

  /** The ids of this service's objects that a value refers to, in order, without repeats. */
  public static List<Long> referencedIds(Value value) {
    Set<Long> ids = new LinkedHashSet<>();
    forEachReference(
        value,
        reference -> {
          if (reference instanceof Value.Ref ref) {
            ids.add(ref.id());
          }
        });
    return List.copyOf(ids);
  }

  /** Returns a copy of the fields in which the mapper has replaced each reference. */
  public static Map<String, Value> mapReferences(
      Map<String, Value> fields, Function<Value.Reference, Value> mapper) {
    Map<String, Value> mapped = new LinkedHashMap<>();
    fields.forEach((name, value) -> mapped.put(name, mapReferences(value, mapper)));
    return mapped;
  }

  public static Value mapReferences(Value value, Function<Value.Reference, Value> mapper) {
    if (value instanceof Value.Reference reference) {
      return mapper.apply(reference);
    }
    if (value instanceof Value.Array array) {
      return new Value.Array(
          array.elements().stream().map(each -> mapReferences(each, mapper)).toList());
    }
    if (value instanceof Value.Tagged tagged) {
      return new Value.Tagged(tagged.tag(), mapReferences(tagged.value(), mapper));
    }
    return value instanceof Value.Struct struct
        ? new Value.Struct(mapReferences(struct.members(), mapper))
        : value;
  }

  /** Equality as {@code expect} uses it: numbers compare by value, so 1 matches 1.0. */
  public static boolean matches(Value left, Value right) {
    if (left instanceof Value.Array a && right instanceof Value.Array b) {
      return a.elements().size() == b.elements().size()
          && IntStream.range(0, a.elements().size())
              .allMatch(i -> matches(a.elements().get(i), b.elements().get(i)));
    }
    if (left instanceof Value.Struct a && right instanceof Value.Struct b) {
      return a.members().size() == b.members().size()
          && a.members().entrySet().stream()
              .allMatch(
                  member -> {
                    Value other = b.members().get(member.getKey());
                    return other != null && matches(member.getValue(), other);
                  });
    }
    if (left instanceof Value.Tagged a && right instanceof Value.Tagged b) {
      return a.tag().equals(b.tag()) && matches(a.value(), b.value());
    }
    if (left.equals(right)) {
      return true;
    }
    BigDecimal a = decimal(left);
    BigDecimal b = decimal(right);
    return a != null && b != null && a.compareTo(b) == 0;
  }

  /** The value as a decimal, or null if it is no finite number. */
  public static @Nullable BigDecimal decimal(Value value) {
    if (value instanceof Value.Int number) {
      return BigDecimal.valueOf(number.value());
    }
    if (value instanceof Value.Decimal number) {
      return number.value();
    }
    if (value instanceof Value.Real number && Double.isFinite(number.value())) {
      return BigDecimal.valueOf(number.value());
    }
    return null;
  }
}
