package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.error.StoreException;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;

/**
 * A commit that the server has yet to get. The objects that it creates are stored as copies.
 *
 * @param opening the {@link LocalStore#opening} that made the commit, for its idempotency key;
 *     empty in a commit of format 1
 * @param restores whether it gives back data that a restored server lacks, as other replicas may
 * @param merges false if any change by others to an edited or checked object is a conflict
 * @param checkedReads the objects that must not have changed since the commit read them
 */
public record LocalCommit(
    long number,
    long madeMillis,
    String opening,
    boolean restores,
    boolean merges,
    IdSet created,
    Map<Long, ObjectEdit> edits,
    List<CheckedRead> checkedReads,
    List<StructureEdit> structureEdits) {
  private static final int MERGES = 1;
  private static final int RESTORES = 2;
  private static final int HAS_OPENING = 4;
  private static final int MOST_BYTES = 60 << 20;

  static LocalCommit readFrom(ByteSource in) {
    long number = in.nextUnsigned();
    long madeMillis = in.nextUnsigned();
    int flags = in.nextByte();
    return new LocalCommit(
        number,
        madeMillis,
        (flags & HAS_OPENING) != 0 ? in.nextText() : "",
        (flags & RESTORES) != 0,
        (flags & MERGES) != 0,
        IdSet.readFrom(in),
        byId(in.nextList(ObjectEdit::readFrom)),
        in.nextList(CheckedRead::readFrom),
        in.nextList(StructureEdit::readFrom));
  }

  public static Map<Long, ObjectEdit> byId(Collection<ObjectEdit> edits) {
    Map<Long, ObjectEdit> byId = new TreeMap<>();
    edits.forEach(edit -> byId.put(edit.id(), edit));
    return byId;
  }

  public LocalCommit withCreated(IdSet more) {
    IdSet all = created.copy();
    all.addAll(more);
    return new LocalCommit(
        number, madeMillis, opening, restores, merges, all, edits, checkedReads, structureEdits);
  }

  /** Returns this commit under another idempotency key. */
  public LocalCommit withOpening(String other) {
    return new LocalCommit(
        number, madeMillis, other, restores, merges, created, edits, checkedReads, structureEdits);
  }

  /** Returns the checked reads of this commit and of its structure edits. */
  public List<CheckedRead> allCheckedReads() {
    return Stream.concat(
            checkedReads.stream(),
            structureEdits.stream().flatMap(it -> it.checkedReads().stream()))
        .toList();
  }

  /** Returns the objects that this commit edits or checks. */
  public IdSet reliedOn() {
    IdSet ids = new IdSet();
    edits.keySet().forEach(ids::add);
    allCheckedReads().forEach(read -> ids.add(read.id()));
    return ids;
  }

  /** Returns every id in this commit, but not the references of the objects it creates. */
  IdSet mentioned() {
    IdSet ids = reliedOn();
    ids.addAll(created);
    for (ObjectEdit edit : edits.values()) {
      FieldDeltas.forEachTarget(edit.before(), ids::add);
      FieldDeltas.forEachTarget(edit.after(), ids::add);
    }
    for (StructureEdit structureEdit : structureEdits) {
      ids.add(structureEdit.owner());
      FieldDeltas.forEachTarget(structureEdit.intent(), ids::add);
    }
    return ids;
  }

  /** Refuses a commit that is too large to store. */
  public void checkSize() {
    writeTo(new ByteSink());
  }

  /** Returns the created objects that could be elements of a set, in ascending order. */
  public long[] createdElements() {
    IdSet ids = created.copy();
    structureEdits.forEach(structureEdit -> ids.removeAll(structureEdit.parts()));
    return ids.toArray();
  }

  ByteSink writeTo(ByteSink out) {
    out.putUnsigned(number).putUnsigned(madeMillis);
    out.putByte((merges ? MERGES : 0) | (restores ? RESTORES : 0) | HAS_OPENING);
    created.writeTo(out.putText(opening));
    out.putList(edits.values(), ObjectEdit::writeTo);
    out.putList(checkedReads, CheckedRead::writeTo).putList(structureEdits, StructureEdit::writeTo);
    if (out.size() > MOST_BYTES) {
      throw StoreException.tooLarge(
          "the objects that one commit of a replica changes, before and after, pass the limit of %d bytes; split it"
              .formatted(MOST_BYTES));
    }
    return out;
  }
}
