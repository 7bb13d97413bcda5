package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.collections.CheckedRead;
import dev.holdfast.internal.engine.collections.StructureEdit;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.LongFunction;

/**
 * A commit as it is stored, with only the differences that it makes to existing objects.
 *
 * @param rest the commit without its edits
 */
record StoredCommit(LocalCommit rest, Map<Long, ObjectDelta> deltas) {
  private static final int MERGES = 1;
  private static final int RESTORES = 2;
  private static final int HAS_OPENING = 4;
  private static final int HAS_DELTAS = 8;
  private static final int HAS_SETS = 16;
  private static final int HAS_NOTE = 32;
  private static final int MOST_BYTES = 60 << 20;

  static StoredCommit of(LocalCommit commit) {
    return of(
        commit.withEdits(Map.of()), commit.edits().values().stream().map(ObjectDelta::of).toList());
  }

  private static StoredCommit of(LocalCommit rest, List<ObjectDelta> deltas) {
    Map<Long, ObjectDelta> byId = new TreeMap<>();
    deltas.forEach(delta -> byId.put(delta.id(), delta));
    return new StoredCommit(rest, byId);
  }

  static StoredCommit readFrom(ByteSource in) {
    long number = in.nextUnsigned();
    long madeMillis = in.nextUnsigned();
    int flags = in.nextByte();
    boolean hasDeltas = (flags & HAS_DELTAS) != 0;
    LocalCommit.Header header =
        new LocalCommit.Header(
            number,
            madeMillis,
            (flags & HAS_OPENING) != 0 ? in.nextText() : "",
            (flags & RESTORES) != 0,
            (flags & MERGES) != 0,
            (flags & HAS_NOTE) != 0 ? in.nextText() : null);
    IdSet created = IdSet.readFrom(in);
    List<ObjectDelta> deltas =
        in.nextList(hasDeltas ? ObjectDelta::readFrom : ObjectDelta::readWhole);
    List<CheckedRead> reads = in.nextList(CheckedRead::readFrom);
    List<StructureEdit> structureEdits = in.nextList(StructureEdit::readFrom);
    List<Value> observations =
        hasDeltas ? in.nextList(it -> Objects.requireNonNull(ValueDelta.readValue(it))) : List.of();
    List<CheckedRead> ruleReads = hasDeltas ? in.nextList(CheckedRead::readFrom) : List.of();
    List<ListEdits> listEdits = hasDeltas ? in.nextList(StoredCommit::readListEdits) : List.of();
    SetWork sets = (flags & HAS_SETS) != 0 ? SetWork.readFrom(in) : SetWork.NONE;
    return of(
        new LocalCommit(
            header,
            created,
            Map.of(),
            reads,
            observations,
            ruleReads,
            listEdits,
            structureEdits,
            sets),
        deltas);
  }

  long number() {
    return rest.number();
  }

  /** Returns the whole commit, given the fields that each edited object has before it. */
  LocalCommit unpack(LongFunction<Map<String, Value>> before) {
    return rest.withEdits(
        LocalCommit.byId(
            deltas.values().stream().map(delta -> delta.from(before.apply(delta.id()))).toList()));
  }

  /**
   * Returns every id in this commit, but not the references of the objects it creates. Its
   * references into peers are added to {@code stubs}.
   */
  IdSet mentioned(StubSet stubs) {
    IdSet ids = rest.reliedOn();
    ids.addAll(rest.created());
    ids.addAll(rest.sets().mentioned());
    deltas.keySet().forEach(ids::add);
    rest.structureEdits().forEach(structureEdit -> ids.add(structureEdit.owner()));
    forEachValue(referencesInto(ids, stubs));
    return ids;
  }

  /** Returns a visitor that sorts the references in values into two sets. */
  static Consumer<Value> referencesInto(IdSet ids, StubSet stubs) {
    return value ->
        Values.forEachReference(
            value,
            reference -> {
              if (reference instanceof Value.Ref ref) {
                ids.add(ref.id());
              } else if (reference instanceof Value.PeerRef stub) {
                stubs.add(stub);
              }
            });
  }

  /** Visits the values that the commit changes, before and after, and those that it relies on. */
  private void forEachValue(Consumer<Value> visitor) {
    deltas.values().forEach(delta -> delta.fields().forEachValue(visitor));
    rest.observations().forEach(visitor);
    rest.structureEdits()
        .forEach(structureEdit -> structureEdit.intent().values().forEach(visitor));
  }

  /** Refuses a commit that is too large to store. */
  ByteSink encode() {
    LocalCommit.Header header = rest.header();
    String note = header.note();
    ByteSink out = new ByteSink().putUnsigned(header.number()).putUnsigned(header.madeMillis());
    out.putByte(
        (header.merges() ? MERGES : 0)
            | (header.restores() ? RESTORES : 0)
            | (rest.sets().isEmpty() ? 0 : HAS_SETS)
            | (note == null ? 0 : HAS_NOTE)
            | HAS_OPENING
            | HAS_DELTAS);
    out.putText(header.opening());
    if (note != null) {
      out.putText(note);
    }
    rest.created().writeTo(out);
    out.putList(deltas.values(), ObjectDelta::writeTo);
    out.putList(rest.checkedReads(), CheckedRead::writeTo)
        .putList(rest.structureEdits(), StructureEdit::writeTo);
    out.putList(rest.observations(), ValueDelta::writeValue)
        .putList(rest.ruleReads(), CheckedRead::writeTo);
    out.putList(rest.listEdits(), StoredCommit::writeListEdits);
    if (!rest.sets().isEmpty()) {
      rest.sets().writeTo(out);
    }
    if (out.size() > MOST_BYTES) {
      throw StoreException.tooLarge(
          "the values that one commit of a replica changes, before and after, pass the limit of %d bytes; split it"
              .formatted(MOST_BYTES));
    }
    return out;
  }

  private static void writeListEdits(ListEdits edits, ByteSink out) {
    out.putUnsigned(edits.id()).putTexts(edits.path());
    out.putList(
        edits.steps(),
        (step, to) ->
            to.putText(step.kind().name()).putUnsigned(step.index()).putUnsigned(step.count()));
  }

  private static ListEdits readListEdits(ByteSource in) {
    return new ListEdits(
        in.nextUnsigned(),
        in.nextTexts(),
        in.nextList(
            it ->
                new ListEdits.Step(
                    ListEdits.Kind.valueOf(it.nextText()),
                    (int) it.nextUnsigned(),
                    (int) it.nextUnsigned())));
  }
}
