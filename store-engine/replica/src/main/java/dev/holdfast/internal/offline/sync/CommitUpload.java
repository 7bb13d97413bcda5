package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ValueMerge;
import dev.holdfast.internal.offline.local.IdAlias;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalMembers;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** Turns one commit into requests. The same commit always gives the same requests. */
final class CommitUpload {
  static final int REQUEST_BYTES = 1 << 20;
  private static final int ITEM_BYTES = 64;
  private static final int MEMBER_BYTES = 16;
  private static final int MEMBERS_AT_ONCE = 4_096;

  private final LocalStore store;
  private final ServerConnection connection;
  private final LocalCommit commit;
  private final IdSet createdBefore;
  private final List<IdAlias> staged = new ArrayList<>();
  private final LongList unstaged = new LongList();
  private ChangeSet.Builder changes = ChangeSet.builder();
  private String transaction = "";
  private long bytes;
  private boolean mayStage;

  /** {@code createdBefore} has the objects that earlier commits of the same request create. */
  CommitUpload(
      LocalStore store, ServerConnection connection, LocalCommit commit, IdSet createdBefore) {
    this.store = store;
    this.connection = connection;
    this.commit = commit;
    this.createdBefore = createdBefore;
  }

  static String labelOf(long id) {
    return Long.toString(id, Character.MAX_RADIX);
  }

  /**
   * Returns the request that commits. It is empty if the changes were staged, as large ones are.
   */
  ChangeSet.Builder prepare(boolean mustStage) {
    mayStage = true;
    try {
      gather();
      if (mustStage || !transaction.isEmpty()) {
        stage();
      }
      return changes;
    } catch (RuntimeException e) {
      if (!transaction.isEmpty()) {
        connection.rollback(transaction);
      }
      throw e;
    }
  }

  /** Returns the one request that commits, or null if that would be too large. */
  ChangeSet.@Nullable Builder prepareSmall() {
    gather();
    return isOverflowing() ? null : changes;
  }

  long bytes() {
    return bytes;
  }

  /** The server's transaction that has the staged changes, or an empty string. */
  String transaction() {
    return transaction;
  }

  List<IdAlias> staged() {
    return staged;
  }

  private void gather() {
    // Members leave first and join last, so that a staged commit frees a unique key before it takes
    // it.
    commit.sets().members().forEach(this::removeMembers);
    for (long id = commit.created().next(0);
        id >= 0 && !isOverflowing();
        id = commit.created().next(id + 1)) {
      create(id);
    }
    commit.edits().values().stream()
        .filter(edit -> !commit.created().contains(edit.id()) && !isOverflowing())
        .forEach(this::update);
    commit.allCheckedReads().forEach(checked -> read(checked.id()));
    commit.sets().members().forEach(edit -> addMembers(edit.set(), edit.added()));
    for (QueryCheck check : commit.sets().queries()) {
      makeRoom(ITEM_BYTES * (1L + check.ids().size()) + check.search().query().length());
      changes.query(QueryUpload.toServer(check, store.ids()));
    }
  }

  private boolean isOverflowing() {
    return !mayStage && bytes > REQUEST_BYTES;
  }

  private void create(long id) {
    StoredObject object = Objects.requireNonNull(store.findBefore(id, commit.number() + 1));
    makeRoom(object.fields());
    changes.create(labelOf(id), object.type(), toServer(object.fields()));
    unstaged.add(id);
    IdSet earlier =
        LocalMembers.isSet(object.type())
            ? store.locked(() -> store.memberships().baseOf(id))
            : null;
    if (earlier != null) {
      IdSet kept = earlier.copy();
      commit.sets().members().stream()
          .filter(edit -> edit.set() == id)
          .forEach(edit -> kept.removeAll(edit.removed()));
      addMembers(id, kept);
    }
  }

  private void addMembers(long id, IdSet members) {
    Value set = toServer(new Value.Ref(id));
    inParts(members, some -> changes.members(new MemberChange(set, some, List.of())));
  }

  /** An object that the server has lost, or is yet to get, is in none of its sets. */
  private void removeMembers(MemberEdit edit) {
    if (!commit.created().contains(edit.set())) {
      Value set = toServer(new Value.Ref(edit.set()));
      IdSet removed =
          IdSet.of(
              Arrays.stream(edit.removed().toArray())
                  .filter(id -> createdBefore.contains(id) || store.ids().isOnServer(id))
                  .toArray());
      inParts(removed, some -> changes.members(new MemberChange(set, List.of(), some)));
    }
  }

  private void inParts(IdSet members, Consumer<List<Value>> sender) {
    for (IdSet left = members.copy(); !left.isEmpty() && !isOverflowing(); ) {
      long[] some = left.take(MEMBERS_AT_ONCE);
      makeRoom(ITEM_BYTES + (long) MEMBER_BYTES * some.length);
      sender.accept(Arrays.stream(some).mapToObj(id -> toServer(new Value.Ref(id))).toList());
    }
  }

  private void update(ObjectEdit edit) {
    Map<String, Value> changed = edit.changed();
    if (changed.isEmpty() && edit.removed().isEmpty()) {
      if (!edit.isBlind()) {
        read(edit.id());
      }
      return;
    }
    long id = store.ids().toServer(edit.id());
    if (!edit.isBlind()) {
      Update local =
          FieldDeltas.update(id, versionOf(edit.id()), edit.before(), changed, edit.removed());
      Map<String, Value> sent = new LinkedHashMap<>(local.set());
      Map<String, List<Value>> append = new LinkedHashMap<>();
      local
          .append()
          .forEach(
              (name, elements) -> {
                sent.put(name, new Value.Array(elements));
                append.put(
                    name,
                    elements.stream()
                        .map(it -> FieldDeltas.mapReferences(it, this::toServer))
                        .toList());
              });
      makeRoom(sent);
      changes.update(
          new Update(
              id, local.condition(), toServer(local.set()), local.unset(), append, Map.of()));
      return;
    }
    makeRoom(changed);
    Map<String, BigDecimal> amounts = new TreeMap<>();
    changed.forEach(
        (name, sum) ->
            amounts.put(
                name,
                Objects.requireNonNull(ValueMerge.numberIn(sum))
                    .subtract(
                        Objects.requireNonNull(ValueMerge.numberIn(edit.before().get(name))))));
    changes.update(new Update(id, Condition.ALWAYS, Map.of(), List.of(), Map.of(), amounts));
  }

  private void read(long id) {
    if (store.ids().isOnServer(id)) {
      makeRoom(Map.of());
      changes.read(store.ids().toServer(id), versionOf(id));
    }
  }

  private long versionOf(long id) {
    return store.ids().serverVersionOf(store.require(id));
  }

  private Map<String, Value> toServer(Map<String, Value> fields) {
    return FieldDeltas.mapReferences(fields, this::toServer);
  }

  private Value toServer(Value.Reference reference) {
    if (!(reference instanceof Value.Ref ref)) {
      return reference;
    }
    return commit.created().contains(ref.id()) || createdBefore.contains(ref.id())
        ? Value.newRef(labelOf(ref.id()))
        : Value.ref(store.ids().toServer(ref.id()));
  }

  private void makeRoom(Map<String, Value> fields) {
    makeRoom((long) ITEM_BYTES + FieldDeltas.writeFields(fields, new ByteSink()).size());
  }

  private void makeRoom(long more) {
    if (mayStage && bytes > 0 && bytes + more > REQUEST_BYTES) {
      stage();
    }
    bytes += more;
  }

  private void stage() {
    if (transaction.isEmpty()) {
      transaction = connection.begin(OptionalLong.empty()).id();
    }
    Map<String, Long> given = connection.stage(transaction, changes);
    for (long id : unstaged.toArray()) {
      IdAlias.append(staged, id, Objects.requireNonNull(given.get(labelOf(id))), 0);
    }
    unstaged.clear();
    changes = ChangeSet.builder();
    bytes = 0;
  }
}
