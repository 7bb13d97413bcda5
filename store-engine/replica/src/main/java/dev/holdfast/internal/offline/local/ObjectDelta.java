package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;

/** An {@link ObjectEdit} as it is stored: without the values that it leaves as they are. */
record ObjectDelta(long id, String type, ValueDelta fields, Set<String> added) {
  static ObjectDelta of(ObjectEdit edit) {
    return new ObjectDelta(
        edit.id(),
        edit.type(),
        DeltaSearch.between(new Value.Struct(edit.before()), new Value.Struct(edit.after())),
        edit.added());
  }

  static ObjectDelta readFrom(ByteSource in) {
    return new ObjectDelta(
        in.nextUnsigned(), in.nextText(), ValueDelta.readFrom(in), new TreeSet<>(in.nextTexts()));
  }

  /** Reads an edit of format 1, which has all fields before and after. */
  static ObjectDelta readWhole(ByteSource in) {
    return new ObjectDelta(
        in.nextUnsigned(),
        in.nextText(),
        new ValueDelta.Swap(
            new Value.Struct(FieldDeltas.readFields(in)),
            new Value.Struct(FieldDeltas.readFields(in))),
        new TreeSet<>(in.nextTexts()));
  }

  static Map<String, Value> apply(ValueDelta delta, Map<String, Value> fields) {
    return ((Value.Struct) Objects.requireNonNull(delta.apply(new Value.Struct(fields)))).members();
  }

  Map<String, Value> redo(Map<String, Value> before) {
    return apply(fields, before);
  }

  Map<String, Value> undo(Map<String, Value> after) {
    return apply(fields.reversed(), after);
  }

  ObjectEdit from(Map<String, Value> before) {
    return new ObjectEdit(id, type, before, redo(before), added);
  }

  /** Returns the objects that the changed values referred to before, and do not after. */
  IdSet droppedTargets() {
    IdSet targets = new IdSet();
    fields.forEachRemoved(value -> Values.referencedIds(value).forEach(targets::add));
    fields.reversed().forEachRemoved(value -> Values.referencedIds(value).forEach(targets::remove));
    return targets;
  }

  void writeTo(ByteSink out) {
    fields.writeTo(out.putUnsigned(id).putText(type));
    out.putTexts(added);
  }
}
