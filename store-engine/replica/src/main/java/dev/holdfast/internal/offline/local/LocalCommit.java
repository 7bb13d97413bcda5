package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.collections.CheckedRead;
import dev.holdfast.internal.engine.collections.StructureEdit;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.store.Value;
import java.time.Instant;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A commit that the server has yet to get. The objects that it creates are stored as copies.
 *
 * @param checkedReads the objects that must not have changed since the commit read them
 * @param observations if there are any, a checked object may change in all but these of its parts;
 *     their form is the {@code UseChecker}'s
 * @param ruleReads objects with rules, and their counters and collections; if one of them changes,
 *     the rules are checked again
 * @param listEdits what the commit did to the lists in its objects' fields, where that is known
 */
public record LocalCommit(
    Header header,
    IdSet created,
    Map<Long, ObjectEdit> edits,
    List<CheckedRead> checkedReads,
    List<Value> observations,
    List<CheckedRead> ruleReads,
    List<ListEdits> listEdits,
    List<StructureEdit> structureEdits,
    SetWork sets) {
  /**
   * The part of a commit that no merge changes.
   *
   * @param opening the {@link LocalStore#opening} that made the commit, for its idempotency key;
   *     empty in a commit of format 1
   * @param restores whether it gives back data that a restored server lacks, as other replicas may
   * @param merges false if any change by others to what the commit used is a conflict
   */
  public record Header(
      long number,
      long madeMillis,
      String opening,
      boolean restores,
      boolean merges,
      @Nullable String note) {
    /** What the server's history is told. Data that is given back was made at other times. */
    public Provenance provenance() {
      return new Provenance("", note, restores ? null : Instant.ofEpochMilli(madeMillis));
    }
  }

  public static Map<Long, ObjectEdit> byId(Collection<ObjectEdit> edits) {
    Map<Long, ObjectEdit> byId = new TreeMap<>();
    edits.forEach(edit -> byId.put(edit.id(), edit));
    return byId;
  }

  public long number() {
    return header.number();
  }

  public LocalCommit withCreated(IdSet more) {
    return new LocalCommit(
        header,
        IdSet.union(List.of(created, more)),
        edits,
        checkedReads,
        observations,
        ruleReads,
        listEdits,
        structureEdits,
        sets);
  }

  /** Returns this commit under another idempotency key. */
  public LocalCommit withOpening(String other) {
    return new LocalCommit(
        new Header(
            header.number(),
            header.madeMillis(),
            other,
            header.restores(),
            header.merges(),
            header.note()),
        created,
        edits,
        checkedReads,
        observations,
        ruleReads,
        listEdits,
        structureEdits,
        sets);
  }

  LocalCommit withEdits(Map<Long, ObjectEdit> others) {
    return new LocalCommit(
        header,
        created,
        others,
        checkedReads,
        observations,
        ruleReads,
        listEdits,
        structureEdits,
        sets);
  }

  /** Returns the checked reads of this commit and of its structure edits. */
  public List<CheckedRead> allCheckedReads() {
    return Stream.concat(
            Stream.concat(checkedReads.stream(), ruleReads.stream()),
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

  /** Returns the created objects that could be elements of a set, in ascending order. */
  public long[] createdElements() {
    IdSet ids = created.copy();
    structureEdits.forEach(structureEdit -> ids.removeAll(structureEdit.parts()));
    return ids.toArray();
  }
}
