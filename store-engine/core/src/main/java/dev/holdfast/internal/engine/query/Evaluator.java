package dev.holdfast.internal.engine.query;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.function.LongFunction;
import java.util.function.Predicate;
import org.jspecify.annotations.Nullable;

/**
 * Gives bound expressions their values. A value has no tags around it, except that the result of
 * {@code time} is its sort key inside a tag.
 *
 * @param objects reads the target of a reference; null stands for an object without fields
 */
record Evaluator(LongFunction<@Nullable StoredObject> objects) {

  private static final String TIME_TAG = "time";
  private static final String LIST_TYPE = "holdfast.List";
  private static final String SET_TYPE = "holdfast.Set";

  Value valueOf(Expression expression, StoredObject object) {
    if (expression instanceof Expression.FieldPath path) {
      Value value = PlainValues.of(object.fields().get(path.names().get(0)));
      for (int i = 1; i < path.names().size(); i++) {
        value = PlainValues.of(fieldsOf(value).get(path.names().get(i)));
      }
      return value;
    }
    if (expression instanceof Expression.Literal literal) {
      return literal.value();
    }
    if (!(expression instanceof Expression.Call call)) {
      return Value.of(object.id());
    }
    for (Expression argument : call.arguments()) {
      Value value = valueOf(argument, object);
      if (!(value instanceof Value.Null)) {
        return apply(call.function(), value);
      }
    }
    return Value.NULL;
  }

  /** A function gives null for a value that it does not take. */
  static Value apply(Expression.Builtin function, Value argument) {
    if (!(argument instanceof Value.Text text)) {
      boolean isKept =
          function == Expression.Builtin.COALESCE
              || (function == Expression.Builtin.TIME && argument instanceof Value.Tagged);
      return isKept ? argument : Value.NULL;
    }
    return switch (function) {
      case LOWER -> Value.of(FixedUnicode.lower(text.value()));
      case UPPER -> Value.of(FixedUnicode.upper(text.value()));
      case LENGTH -> Value.of(text.value().codePointCount(0, text.value().length()));
      case TIME -> timeOf(text.value());
      case COALESCE -> argument;
    };
  }

  /**
   * Tests the elements of a list or set, also of a persistent one, until one passes. A function
   * around the collection applies to each element. It is unknown if there is no collection.
   */
  Truth anyElement(Expression collection, StoredObject object, Predicate<Value> test) {
    if (collection instanceof Expression.Call call
        && call.function() != Expression.Builtin.COALESCE) {
      return anyElement(
          call.arguments().get(0), object, element -> test.test(apply(call.function(), element)));
    }
    Value value = valueOf(collection, object);
    if (value instanceof Value.Array) {
      return Truth.of(anyIn(value, test));
    }
    StoredObject target = value instanceof Value.Ref ref ? objects.apply(ref.id()) : null;
    if (target == null || !(target.type().equals(LIST_TYPE) || target.type().equals(SET_TYPE))) {
      return Truth.UNKNOWN;
    }
    return Truth.of(anyInNodes(target, test));
  }

  /** Visits the words of a text, or of a collection's texts. Returns false if it is neither. */
  boolean forEachWord(Expression source, StoredObject object, Consumer<String> visitor) {
    if (valueOf(source, object) instanceof Value.Text text) {
      Words.forEach(text.value(), visitor);
      return true;
    }
    Predicate<Value> collector =
        element -> {
          if (element instanceof Value.Text text) {
            Words.forEach(text.value(), visitor);
          }
          return false;
        };
    return anyElement(source, object, collector) != Truth.UNKNOWN;
  }

  private boolean anyInNodes(StoredObject collection, Predicate<Value> test) {
    String entries = collection.type().equals(SET_TYPE) ? "keys" : "values";
    IdSet seen = new IdSet();
    Deque<Long> waiting = new ArrayDeque<>(targetsOf(collection.fields().get("root")));
    while (!waiting.isEmpty()) {
      long id = waiting.pop();
      Map<String, Value> node = seen.add(id) ? fieldsOf(Value.ref(id)) : Map.of();
      List<Long> children = targetsOf(node.get("children"));
      children.forEach(waiting::push);
      if (children.isEmpty() && anyIn(PlainValues.of(node.get(entries)), test)) {
        return true;
      }
    }
    return false;
  }

  private Map<String, Value> fieldsOf(Value value) {
    if (value instanceof Value.Struct struct) {
      return struct.members();
    }
    StoredObject target = value instanceof Value.Ref ref ? objects.apply(ref.id()) : null;
    return target == null ? Map.of() : target.fields();
  }

  private static List<Long> targetsOf(@Nullable Value value) {
    return value == null ? List.of() : Values.referencedIds(value);
  }

  private static boolean anyIn(Value list, Predicate<Value> test) {
    if (list instanceof Value.Array array) {
      for (Value element : array.elements()) {
        if (test.test(PlainValues.of(element))) {
          return true;
        }
      }
    }
    return false;
  }

  private static Value timeOf(String text) {
    byte[] key = Times.keyOf(text);
    return key == null ? Value.NULL : new Value.Tagged(TIME_TAG, new Value.Bytes(key));
  }
}
