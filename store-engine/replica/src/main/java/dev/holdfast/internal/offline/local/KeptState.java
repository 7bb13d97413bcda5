package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.function.LongFunction;
import java.util.function.Supplier;

/**
 * An object's fields, as a set-aside commit keeps them. Many commits may be set aside on one large
 * object, so they share a whole state of it, and each keeps its difference to that state.
 *
 * @param shared the number of the shared state, or 0 for a state without fields
 */
record KeptState(long shared, ValueDelta delta) {
  static final Map<String, Value> NO_FIELDS = Map.of();

  static KeptState whole(Map<String, Value> fields) {
    return of(0, NO_FIELDS, fields);
  }

  static KeptState of(long shared, Map<String, Value> sharedFields, Map<String, Value> fields) {
    return new KeptState(
        shared, DeltaSearch.between(new Value.Struct(sharedFields), new Value.Struct(fields)));
  }

  static KeptState readFrom(ByteSource in) {
    return new KeptState(in.nextUnsigned(), ValueDelta.readFrom(in));
  }

  /** Looks up the shared state now, and makes the fields each time that they are asked for. */
  Supplier<Map<String, Value>> fields(LongFunction<Map<String, Value>> states) {
    Map<String, Value> start = shared == 0 ? NO_FIELDS : states.apply(shared);
    return () -> ObjectDelta.apply(delta, start);
  }

  ByteSink writeTo(ByteSink out) {
    delta.writeTo(out.putUnsigned(shared));
    return out;
  }
}
