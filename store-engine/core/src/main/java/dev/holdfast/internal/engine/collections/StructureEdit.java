package dev.holdfast.internal.engine.collections;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;

/**
 * The change that a commit makes to a structure of several objects, such as a persistent map. The
 * parts of a structure cannot be merged one by one, so the change is replayed instead.
 *
 * @param parts the parts that the commit edits or creates
 * @param checkedReads the unchanged parts on the paths to those parts
 * @param intent the change in terms of entries, in a form that the {@code CollectionMerger} defines
 */
public record StructureEdit(
    long owner, IdSet parts, List<CheckedRead> checkedReads, Map<String, Value> intent) {
  public static StructureEdit readFrom(ByteSource in) {
    return new StructureEdit(
        in.nextUnsigned(),
        IdSet.readFrom(in),
        in.nextList(CheckedRead::readFrom),
        FieldDeltas.readFields(in));
  }

  public void writeTo(ByteSink out) {
    FieldDeltas.writeFields(
        intent, parts.writeTo(out.putUnsigned(owner)).putList(checkedReads, CheckedRead::writeTo));
  }
}
