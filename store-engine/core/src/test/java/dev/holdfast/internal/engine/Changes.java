package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.SimulatedEngine.REFS;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.List;
import java.util.Map;
import java.util.stream.LongStream;
import org.assertj.core.api.AbstractThrowableAssert;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;

/** Short words for what the tests send and expect. */
final class Changes {
  private Changes() {}

  static ChangeSet.Builder change() {
    return ChangeSet.builder();
  }

  /** Creates so many objects, with labels that start alike. */
  static ChangeSet.Builder nodes(String label, int count) {
    ChangeSet.Builder changes = change();
    for (int i = 0; i < count; i++) {
      changes.create(label + i, "Node", Map.of());
    }
    return changes;
  }

  static Update always(long id) {
    return Update.of(id, Condition.ALWAYS);
  }

  static Update ifVersion(long id, long version) {
    return Update.of(id, new Condition.Version(version));
  }

  static Update ifField(long id, String field, Value value) {
    return Update.of(id, new Condition.Expect(Map.of(field, value)));
  }

  static Update set(long id, String field, long value) {
    return always(id).withSet(field, Value.of(value));
  }

  static Update increment(long id, String field) {
    return always(id).withIncrement(field, BigDecimal.ONE);
  }

  /** Makes a node refer to these and no others. */
  static Update point(long id, long... targets) {
    return always(id).withSet(REFS, refs(targets).get(REFS));
  }

  static Update point(long id, String label) {
    return always(id).withSet(REFS, refs(label).get(REFS));
  }

  static Map<String, Value> refs(long... targets) {
    return Map.of(REFS, new Value.Array(LongStream.of(targets).mapToObj(Value::ref).toList()));
  }

  static Map<String, Value> refs(String label) {
    return Map.of(REFS, Value.array(Value.newRef(label)));
  }

  static Map<String, Value> padding(int bytes) {
    return Map.of("padding", new Value.Bytes(new byte[bytes]));
  }

  static List<Long> ids(Graph graph) {
    return graph.objects().stream().map(StoredObject::id).toList();
  }

  static AbstractThrowableAssert<?, ?> assertRefused(ErrorCode code, ThrowingCallable call) {
    return assertThatThrownBy(call)
        .isInstanceOfSatisfying(
            StoreException.class, e -> assertThat(e.code()).as(e.getMessage()).isEqualTo(code));
  }
}
