package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;

/**
 * What a commit does to a structure of several objects, such as a persistent map. Its parts cannot
 * be merged one by one; the change is made again instead.
 *
 * @param parts those that the commit edits or creates
 * @param guards the other parts that lead to them
 * @param intent the change in terms of entries, as the structure words it
 */
public record StructureEdit(
    long owner, IdSet parts, List<CheckedRead> guards, Map<String, Value> intent) {
  static StructureEdit readFrom(ByteSource in) {
    return new StructureEdit(
        in.nextUnsigned(),
        IdSet.readFrom(in),
        StoredList.read(in, CheckedRead::readFrom),
        FieldDeltas.readFields(in));
  }

  void writeTo(ByteSink out) {
    FieldDeltas.writeFields(
        intent,
        StoredList.write(guards, CheckedRead::writeTo, parts.writeTo(out.putUnsigned(owner))));
  }
}
