package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.collections.CheckedRead;
import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.collections.StructureEdit;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.transaction.FieldEditor;
import dev.holdfast.internal.offline.keys.UniqueIndexes;
import dev.holdfast.internal.offline.keys.UniqueKeyCheck;
import dev.holdfast.internal.offline.local.LocalBatch;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalMembers;
import dev.holdfast.internal.offline.local.LocalStaging;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.offline.local.SetWork;
import dev.holdfast.internal.offline.sync.MergeSettings;
import dev.holdfast.internal.offline.sync.RuleCheck;
import dev.holdfast.internal.offline.uses.UseChecker;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.ListEdits;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;

/** Checks a transaction, applies it to the local copies and adds it to the outbox. */
record LocalCommitter(
    LocalStore store,
    LocalSets sets,
    MergeSettings settings,
    LocalStaging staging,
    LocalBatch batch) {
  void commit(long nowMillis) {
    checkConditions();
    CollectionMerger structures = settings.structures();
    Map<Long, ObjectEdit> edits = staging.edits(batch::find);
    List<MemberEdit> members = staging.memberEdits();
    OfflineDirectives directives = staging.directives();
    store.pins().update(idsIn(directives.pin()), idsIn(directives.unpin()), batch);
    staging.linked().minus(staging.created()).forEach(this::requireLinkable);
    edits.keySet().forEach(this::requireLinkable);
    edits.values().removeIf(ObjectEdit::isEmpty);
    if (edits.isEmpty() && members.isEmpty() && staging.created().isEmpty()) {
      return;
    }
    for (ObjectEdit edit : edits.values()) {
      LocalCopy old = store.require(edit.id());
      batch.replace(old, edit.after(), old.serverVersion());
    }
    applyToSets(members, edits);
    List<StructureEdit> structureEdits =
        structures.describe(
            edits.values(), staging.created(), directives.listEdits(), store::find, batch::find);
    List<CheckedRead> reads = directives.merges() ? List.of() : checkedReads();
    List<Value> observations =
        directives.merges()
            ? List.of()
            : new UseChecker(structures).observe(directives.uses(), store::find);
    List<ListEdits> listEdits =
        directives.listEdits().stream()
            .filter(
                it ->
                    edits.containsKey(it.id())
                        && !structures.isPart(Objects.requireNonNull(edits.get(it.id())).type()))
            .toList();
    LocalCommit.Header header =
        new LocalCommit.Header(
            batch.position().nextNumber++,
            nowMillis,
            store.opening(),
            false,
            directives.merges(),
            staging.note());
    store
        .outbox()
        .add(
            new LocalCommit(
                header,
                staging.created().copy(),
                edits,
                reads,
                observations,
                ruleReads(edits.keySet(), structureEdits),
                listEdits,
                structureEdits,
                new SetWork(members, directives.merges() ? List.of() : queries())),
            batch);
  }

  /** Checks the sets that the commit touches. Those that it creates are complete from the start. */
  private void applyToSets(List<MemberEdit> members, Map<Long, ObjectEdit> edits) {
    members.forEach(edit -> requireSet(edit.set()));
    IdSet defined = staging.createdSets().copy();
    edits.values().stream()
        .filter(edit -> LocalMembers.isSet(edit.type()))
        .forEach(edit -> defined.add(edit.id()));
    // This refuses wrong indexes now, rather than at the next sync.
    defined.forEach(set -> UniqueIndexes.of(Objects.requireNonNull(batch.find(set))));
    if (store.position().usesSets || !members.isEmpty()) {
      new UniqueKeyCheck(store, sets.hints(), batch, staging.created())
          .run(members, IdSet.copyOf(edits.keySet()));
    }
    staging.createdSets().forEach(set -> store.memberships().putBase(set, new IdSet(), 0, batch));
  }

  /** The server is left to check an object whose type the replica does not know. */
  private void requireSet(long id) {
    LocalCopy copy = store.copyOrStub(id);
    String type =
        staging.created().contains(id)
            ? Objects.requireNonNull(batch.find(id)).type()
            : copy == null ? "" : copy.record().type(store.names());
    if (!type.isEmpty() && !LocalMembers.isSet(type)) {
      throw LocalSearch.noSet(store, id, type);
    }
  }

  private List<QueryCheck> queries() {
    return staging.parts().stream().flatMap(part -> part.queries().stream()).distinct().toList();
  }

  private List<CheckedRead> checkedReads() {
    return Arrays.stream(readIds().toArray())
        .mapToObj(id -> CheckedRead.of(store.decode(store.require(id))))
        .toList();
  }

  private List<CheckedRead> ruleReads(Set<Long> edited, List<StructureEdit> structureEdits) {
    IdSet written = IdSet.copyOf(edited);
    structureEdits.forEach(edit -> written.add(edit.owner()));
    return new RuleCheck(settings.model()).readsFor(readIds(), written, store);
  }

  private IdSet readIds() {
    IdSet ids = new IdSet();
    staging.parts().forEach(part -> part.read().forEach(read -> ids.add(read.id())));
    return ids;
  }

  private void checkConditions() {
    List<ObjectVersion> conflicts = new ArrayList<>();
    for (ChangeSet part : staging.parts()) {
      part.read()
          .forEach(read -> check(read.id(), new Condition.Version(read.version()), conflicts));
      part.update().forEach(update -> check(update.id(), update.condition(), conflicts));
    }
    if (!conflicts.isEmpty()) {
      throw new CommitConflictException(
          "object %d has changed since it was read; read it again and retry"
              .formatted(store.ids().shown(conflicts.get(0).id())),
          conflicts);
    }
    for (QueryCheck check : queries()) {
      if (!sets.holds(check)) {
        throw new CommitConflictException(
            "the query %s has another answer now; run it again and retry"
                .formatted(StoreException.quote(check.search().query())));
      }
    }
  }

  /** A staged object has no version yet, so any version up to the one read is accepted. */
  private void check(long id, Condition condition, List<ObjectVersion> conflicts) {
    StoredObject object = store.find(id);
    boolean holds =
        object != null
            && (condition instanceof Condition.Version read
                ? object.version() <= read.version()
                : FieldEditor.holds(condition, object));
    if (!holds) {
      conflicts.add(new ObjectVersion(id, object == null ? 0 : object.version()));
    }
  }

  private void requireLinkable(long id) {
    if (store.setAsideCommits().created().contains(id)) {
      throw new StoreException(
          ErrorCode.OBJECT_GONE,
          "it uses an object of commit %d, which is set aside; retry or discard that first"
              .formatted(store.setAsideCommits().creatorOf(id)));
    }
    if (!store.ids().isOnServer(id) && store.copy(id) == null) {
      throw new MissingObjectException(store.ids().shown(id));
    }
  }

  private IdSet idsIn(List<Value> references) {
    return IdSet.copyOf(Values.referencedIds(staging.resolve(new Value.Array(references))));
  }
}
