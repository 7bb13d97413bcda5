package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.Iterator;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Function;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import org.jspecify.annotations.Nullable;

/** Compares and rewrites fields. It recurses, which {@link Limits#NESTING} keeps safe. */
public final class FieldDeltas {
  private FieldDeltas() {}

  /**
   * Returns an update that sets these fields. An array that only grew sends just its new elements.
   */
  public static Update update(
      long id,
      long version,
      Map<String, Value> before,
      Map<String, Value> changed,
      List<String> unset) {
    Map<String, Value> set = new LinkedHashMap<>();
    Map<String, List<Value>> append = new LinkedHashMap<>();
    changed.forEach(
        (name, value) -> {
          if (value instanceof Value.Array now
              && before.get(name) instanceof Value.Array old
              && startsWith(now.elements(), old.elements())) {
            append.put(name, now.elements().subList(old.elements().size(), now.elements().size()));
          } else {
            set.put(name, value);
          }
        });
    return new Update(id, new Condition.Version(version), set, unset, append, Map.of());
  }

  /** Unlike {@code equals}, this tells apart two orders of a map's keys. */
  public static boolean isSame(@Nullable Value one, @Nullable Value other) {
    if (one instanceof Value.Array a && other instanceof Value.Array b) {
      return areSame(a.elements(), b.elements());
    }
    if (one instanceof Value.Struct a && other instanceof Value.Struct b) {
      return List.copyOf(a.members().keySet()).equals(List.copyOf(b.members().keySet()))
          && areSame(a.members().values(), b.members().values());
    }
    if (one instanceof Value.Tagged a && other instanceof Value.Tagged b) {
      return a.tag().equals(b.tag()) && isSame(a.value(), b.value());
    }
    return Objects.equals(one, other);
  }

  public static Map<String, Value> mapReferences(
      Map<String, Value> fields, Function<Value.Reference, Value> mapper) {
    return Values.mapReferences(fields, mapper);
  }

  public static Value mapReferences(Value value, Function<Value.Reference, Value> mapper) {
    return Values.mapReferences(value, mapper);
  }

  /** Returns a mapper that translates the ids of this service's objects, and keeps other links. */
  public static Function<Value.Reference, Value> translating(LongUnaryOperator ids) {
    return link -> link instanceof Value.Ref ref ? Value.ref(ids.applyAsLong(ref.id())) : link;
  }

  /** Visits the ids of this service's objects that the fields refer to, repeats included. */
  public static void forEachTarget(Map<String, Value> fields, LongConsumer visitor) {
    Values.forEachReference(
        new Value.Struct(fields),
        reference -> {
          if (reference instanceof Value.Ref ref) {
            visitor.accept(ref.id());
          }
        });
  }

  /** Writes fields in a form that needs no dictionary. They must hold no {@link Value.NewRef}. */
  public static ByteSink writeFields(Map<String, Value> fields, ByteSink out) {
    return Draft.Encoder.resolved(NameDictionary.none()).encode("", fields).writeTo(out);
  }

  public static Map<String, Value> readFields(ByteSource in) {
    return Draft.readFrom(in).committed(0, 0).fields(NameDictionary.none());
  }

  @SuppressWarnings("ReferenceEquality") // only a short cut
  private static boolean areSame(Collection<Value> these, Collection<Value> those) {
    if (these == those || these.size() != those.size()) {
      return these == those;
    }
    Iterator<Value> other = those.iterator();
    for (Value one : these) {
      if (!isSame(one, other.next())) {
        return false;
      }
    }
    return true;
  }

  private static boolean startsWith(List<Value> whole, List<Value> start) {
    return whole.size() > start.size() && areSame(whole.subList(0, start.size()), start);
  }
}
