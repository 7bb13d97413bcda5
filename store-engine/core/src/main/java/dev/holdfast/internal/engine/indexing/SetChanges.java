package dev.holdfast.internal.engine.indexing;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.query.IndexKeys;
import dev.holdfast.internal.engine.sets.MemberBlock;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.engine.sets.RecordSource;
import dev.holdfast.internal.engine.sets.SetEdit;
import dev.holdfast.internal.engine.sets.SetIndexes;
import dev.holdfast.internal.engine.sets.SetStore;
import dev.holdfast.internal.engine.sets.SetTable;
import dev.holdfast.internal.engine.sets.StoredIndex;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.SetStatus.State;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import java.util.function.LongFunction;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * Works out what one commit does to sets and their indexes, from its members' old and new records.
 * It runs in the writer, and changes nothing until {@link #addTo}.
 */
public final class SetChanges {

  /**
   * What a commit does.
   *
   * @param created the sets among its new objects
   * @param rewritten the new records of the objects that it updates
   * @param isNew tells the objects that it creates
   * @param unstored gives the record of a new object that is not in storage, and else null
   */
  public record Input(
      IdSet created,
      Map<Long, MemberDelta> members,
      Map<Long, ObjectRecord> rewritten,
      LongPredicate isNew,
      LongFunction<@Nullable ObjectRecord> unstored,
      @Nullable PreparedKeys prepared) {}

  private enum Mode {
    COMMIT,
    /** The upstream has checked the keys, so no index of a mirror is unique. */
    MIRROR,
    /** As a mirror, but the indexes of the sets concerned are built anew in the background. */
    MIRROR_REBUILDING
  }

  private final Store store;
  private final Batch batch;
  private final Input input;
  private final Mode mode;
  private final SetTable before;
  private final SetEdit edit;
  private final RecordSource old;
  private final RecordSource next;
  private final IdSet cleared = new IdSet();
  private final Map<Long, MemberDelta> exact = new TreeMap<>();

  private SetChanges(Store store, Batch batch, Input input, Mode mode) {
    this.store = store;
    this.batch = batch;
    this.input = input;
    this.mode = mode;
    this.before = batch.sets().table();
    this.edit = new SetEdit(before);
    this.old = new BatchRecords(store, batch);
    this.next = new NextRecords();
  }

  /** Indexes come first, since they say which keys the members have. */
  private SetChanges workOut(long seq) {
    IdSet rewritten = IdSet.copyOf(input.rewritten().keySet());
    input.created().forEach(this::create);
    rewritten.intersection(edit.table().ids()).forEach(this::redefine);
    Map<Long, IdSet> updatedMembers = edit.table().membershipsOf(rewritten);
    updatedMembers.keySet().removeIf(this::isCondemned);
    input
        .members()
        .forEach(
            (set, delta) -> {
              changeMembers(set, delta, seq);
              updatedMembers.putIfAbsent(set, new IdSet());
            });
    updatedMembers.forEach(this::rekey);
    if (input.prepared() != null) {
      input.prepared().attachTo(edit, before);
    }
    return this;
  }

  /** Such a set waits for its sweep, and must not refuse a commit meanwhile. */
  private boolean isCondemned(long set) {
    return !store.isReadable(set) && !batch.hasCreated(set) && !batch.revealedIds().contains(set);
  }

  /** Refuses a commit that breaks a unique index, or that an index cannot take. */
  public static SetChanges ofCommit(Store store, Batch batch, Input input) {
    SetChanges changes = new SetChanges(store, batch, input, Mode.COMMIT).workOut(batch.seq() + 1);
    SetEdit.Clash clash = changes.edit.findClash();
    if (clash == null && input.prepared() != null) {
      clash = input.prepared().findClash(changes.edit.table());
    }
    if (clash != null) {
      throw duplicate(clash, input.isNew(), changes.next);
    }
    return changes;
  }

  /** Follows an upstream up to its commit {@code seq}, however much that changes. */
  public static SetChanges ofMirror(Store store, Batch batch, Input input, long seq) {
    try {
      return new SetChanges(store, batch, input, Mode.MIRROR).workOut(seq);
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
      return new SetChanges(store, batch, input, Mode.MIRROR_REBUILDING).workOut(seq);
    }
  }

  /** Whether any set gains or loses a member. */
  public boolean changesMembers() {
    return !exact.isEmpty();
  }

  /** Visits each block of ids in which a set gains or loses members, as it was before. */
  public void forEachBlockBefore(BiConsumer<Long, MemberBlock> visitor) {
    exact.forEach(
        (set, delta) ->
            delta.blocks().forEach(block -> visitor.accept(set, before.blockOf(set, block))));
  }

  public boolean addsMembers() {
    return exact.values().stream().anyMatch(delta -> !delta.added().isEmpty());
  }

  /** Adds the changes to the batch's current commit. */
  public void addTo() {
    if (!edit.isEmpty()) {
      store.raiseFormat(SetStore.FORMAT, batch);
      batch.sets().apply(edit);
      exact.forEach((set, delta) -> batch.changeMembers(set, delta.added(), delta.removed()));
    }
    if (input.prepared() != null) {
      input.prepared().noteCommitted();
    }
  }

  /** The holder is an object that the client can know, if either is. */
  static DuplicateKeyException duplicate(
      SetEdit.Clash clash, LongPredicate isNew, RecordSource records) {
    StoredIndex index = clash.index();
    long holder = isNew.test(clash.holder()) ? clash.other() : clash.holder();
    String message =
        "the unique index %s%s has that key already, in %s: %s"
            .formatted(
                StoreException.quote(index.keys().name()),
                isNew.test(index.set()) ? "" : " of set " + index.set(),
                isNew.test(holder) ? "another new object" : "object " + holder,
                index.keys().describe(records.content(clash.other())));
    return new DuplicateKeyException(
        message,
        index.keys().name(),
        isNew.test(holder) ? OptionalLong.empty() : OptionalLong.of(holder));
  }

  private void create(long set) {
    if (before.isSet(set)) {
      // A mirror copies a set anew that it had condemned.
      edit.drop(set);
    }
    SetIndexes prepared = input.prepared() == null ? null : input.prepared().indexesOf(set);
    edit.put(prepared != null ? prepared : SetIndexes.ready(set, definedIn(set), this::newNumber));
  }

  private void redefine(long set) {
    SetTable table = edit.table();
    boolean hasNoOthers =
        table.sizeOf(set).members() == 0
            && (input.prepared() == null || input.prepared().indexesOf(set) == null);
    edit.put(
        table
            .indexesOf(set)
            .redefined(
                definedIn(set), hasNoOthers ? State.READY : State.BUILDING, this::newNumber));
  }

  private List<IndexKeys> definedIn(long set) {
    List<IndexKeys> defined;
    try {
      defined = SetIndexes.definedIn(next.content(set).fields());
    } catch (StoreException e) {
      e.rethrowUnless(ErrorCode.INVALID, ErrorCode.TOO_LARGE);
      if (mode != Mode.COMMIT) {
        // The first release let any object have the type of a set.
        return List.of();
      }
      throw new StoreException(e.code(), "update of object " + set + ": " + e.getMessage(), e);
    }
    return mode == Mode.COMMIT ? defined : defined.stream().map(SetChanges::withoutUnique).toList();
  }

  private static IndexKeys withoutUnique(IndexKeys keys) {
    IndexDefinition definition = keys.definition();
    return new IndexKeys(
        keys.name(), new IndexDefinition(definition.fields(), false, definition.words()));
  }

  private void changeMembers(long set, MemberDelta delta, long seq) {
    SetTable table = edit.table();
    if (!table.isSet(set) && input.isNew().test(set)) {
      throw StoreException.invalid(
          "a new object of the type %s is given members; only a \"%s\" has any"
              .formatted(StoreException.quote(next.content(set).type()), IndexDefinition.SET_TYPE));
    }
    table.checkSet(set);
    MemberDelta changed = delta.exactFor(set, table);
    if (!changed.isEmpty()) {
      exact.put(set, changed);
      long leaving = changed.removed().size();
      if (leaving > store.settings().stepObjects()
          && leaving == table.sizeOf(set).members()
          && input.prepared() == null) {
        // New indexes spare a deletion for each key, so a set of any size can be cleared.
        edit.put(table.indexesOf(set).emptied(this::newNumber));
        cleared.add(set);
      }
      edit.changeMembers(set, changed, seq);
    }
  }

  /** {@code updated} has the rewritten objects that were members before the commit. */
  private void rekey(long set, IdSet updated) {
    SetIndexes indexes = edit.table().indexesOf(set);
    if (mode == Mode.MIRROR_REBUILDING) {
      edit.put(
          new SetIndexes(set, List.of())
              .redefined(definedIn(set), State.BUILDING, this::newNumber));
      return;
    }
    if (indexes.kept().isEmpty()) {
      return;
    }
    MemberDelta delta = exact.getOrDefault(set, new MemberDelta());
    IdSet added =
        input.prepared() == null
            ? delta.added()
            : delta.added().minus(input.prepared().membersOf(set));
    if (!cleared.contains(set)) {
      IdSet removed =
          input.prepared() == null
              ? delta.removed()
              : delta.removed().minus(input.prepared().leaversOf(set));
      old.forEachContent(removed, member -> rekey(indexes, member, null));
    }
    old.forEachContent(
        updated.minus(delta.removed()),
        member -> rekey(indexes, member, next.content(member.id())));
    next.forEachContent(added, member -> rekey(indexes, null, member));
  }

  private void rekey(SetIndexes indexes, @Nullable StoredObject was, @Nullable StoredObject is) {
    for (StoredIndex index : indexes.kept()) {
      edit.rekey(index, was, is);
      checkSize();
    }
  }

  private void checkSize() {
    if (edit.heapBytes() > store.settings().updateBytes()) {
      throw StoreException.tooLarge(
          "the index keys that one commit changes pass the limit of %d bytes; split it, or stage its new objects in a transaction"
              .formatted(store.settings().updateBytes()));
    }
  }

  private long newNumber() {
    return store.sets().keys().newNumber();
  }

  /** The records as the commit leaves them. */
  private final class NextRecords implements RecordSource {
    @Override
    public void prefetch(long[] ids) {
      old.prefetch(ids);
    }

    @Override
    public ObjectRecord read(long id) {
      ObjectRecord record = input.rewritten().get(id);
      record = record != null ? record : input.unstored().apply(id);
      return record != null ? record : old.read(id);
    }

    @Override
    public NameDictionary names() {
      return old.names();
    }
  }
}
