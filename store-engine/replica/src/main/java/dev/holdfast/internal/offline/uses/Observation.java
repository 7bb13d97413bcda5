package dev.holdfast.internal.offline.uses;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.commit.ValueUse;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A used part, and what it held before the commit. Outboxes store it, so its format is fixed.
 *
 * @param type the type of the object, which a conflict names even if the object is gone
 * @param seen an array of the value or of nothing, the first bytes of its digest, or null if the
 *     replica lacked the part
 */
record Observation(ValueUse use, String type, Value seen) {
  /** Tags the value of a field that holds no collection, where a part of one is sought. */
  static final String NO_CONTAINER = "other";

  static Observation of(ValueUse use, PartReader.Part part) {
    Value value = part.value();
    if (value == null) {
      return new Observation(use, part.type(), part.isKnown() ? Value.array() : Value.NULL);
    }
    return new Observation(
        use,
        part.type(),
        Digests.isSmall(value) ? Value.array(value) : new Value.Bytes(Digests.of(value)));
  }

  static Observation of(Value stored) {
    List<Value> items = ((Value.Array) stored).elements();
    ValueUse use =
        new ValueUse(
            items.get(0) instanceof Value.Ref ref ? ref.id() : StoredObject.ROOTS_ID,
            items.get(1) instanceof Value.Text field ? field.value() : null,
            ValueUse.Kind.valueOf(((Value.Text) items.get(2)).value()),
            items.subList(5, items.size()));
    return new Observation(use, ((Value.Text) items.get(3)).value(), items.get(4));
  }

  Value stored() {
    Stream<Value> head =
        Stream.of(
            use.id() == StoredObject.ROOTS_ID ? Value.NULL : Value.ref(use.id()),
            use.field() == null ? Value.NULL : Value.of(use.field()),
            Value.of(use.kind().name()),
            Value.of(type),
            seen);
    return new Value.Array(Stream.concat(head, use.terms().stream()).toList());
  }

  /** The value that was seen, or null if it was absent or is not kept. */
  @Nullable Value base() {
    return seen instanceof Value.Array kept && !kept.elements().isEmpty()
        ? kept.elements().get(0)
        : null;
  }

  /** Whether the part is certain to hold the same in another state. */
  boolean holdsFor(PartReader.Part now) {
    Value value = now.value();
    if (seen instanceof Value.Bytes digest) {
      return value != null
          && Arrays.equals(digest.value(), Arrays.copyOf(Digests.of(value), digest.value().length));
    }
    return now.isKnown() && seen instanceof Value.Array && FieldDeltas.isSame(base(), value);
  }
}
