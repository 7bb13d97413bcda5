package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.engine.state.RequestChecks;
import dev.holdfast.internal.engine.transaction.FieldEditor;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.LabelException;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.MissingObjectException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import org.jspecify.annotations.Nullable;

/**
 * The changes of one transaction. A new object goes to storage, still unreferenced, as soon as all
 * labels in it have ids. Guarded by the replica's lock, and unusable after a failure.
 *
 * <p>The engine's {@code Staging} hides staged objects from other clients and spills labels to
 * disk. A replica has one client and must turn updates into edits that can be merged later, so the
 * two share only {@link FieldEditor}.
 */
public final class LocalStaging {
  private final Map<String, Long> labels = new HashMap<>();
  private final List<NewObject> waiting = new ArrayList<>();
  private final List<ChangeSet> parts = new ArrayList<>();
  private final IdSet created = new IdSet();
  private final IdSet linked = new IdSet();
  private final IdSet createdSets = new IdSet();

  /** The objects that the transaction creates. The set is not a copy. */
  public IdSet created() {
    return created;
  }

  /** The objects that the transaction's values name by id. The set is not a copy. */
  public IdSet linked() {
    return linked;
  }

  /** The staged change sets, without their new objects. */
  public List<ChangeSet> parts() {
    return parts;
  }

  /** Returns the directives, which a transaction gives once, in any of its parts. */
  public OfflineDirectives directives() {
    return parts.stream()
        .map(ChangeSet::offline)
        .filter(it -> !it.equals(OfflineDirectives.NONE))
        .findFirst()
        .orElse(OfflineDirectives.NONE);
  }

  /** Returns the last note that any part has, or null. */
  public @Nullable String note() {
    return parts.stream()
        .map(ChangeSet::provenance)
        .reduce(Provenance.NONE, (all, next) -> next.or(all))
        .note();
  }

  /** Stages the changes, and returns the ids of the objects that they create. */
  public Map<String, Long> add(ChangeSet changes, LocalBatch batch, long localVersion) {
    Map<String, Long> ids = new LinkedHashMap<>();
    for (NewObject object : changes.create()) {
      long id = batch.position().nextId++;
      if (labels.putIfAbsent(object.label(), id) != null) {
        throw new LabelException(LabelException.Problem.REPEATED, object.label(), object.line());
      }
      RequestChecks.name("type", object.type());
      ids.put(object.label(), id);
      created.add(id);
      if (LocalMembers.isSet(object.type())) {
        createdSets.add(id);
      }
      waiting.add(object);
    }
    waiting.removeIf(
        object -> {
          boolean ready = undefinedIn(object) == null;
          if (ready) {
            batch.insert(
                new StoredObject(idOf(object.label()), object.type(), 0, resolve(object.fields())),
                localVersion);
          }
          return ready;
        });
    addUpdates(changes);
    return ids;
  }

  /** Stages changes that create no object, and so need no batch. */
  public void addUpdates(ChangeSet changes) {
    parts.add(changes.withCreate(List.of()));
  }

  /** Returns the edits that the updates make to a view's objects. Checks no condition. */
  public Map<Long, ObjectEdit> edits(ObjectView view) {
    if (!waiting.isEmpty()) {
      idOf(Objects.requireNonNull(undefinedIn(waiting.get(0))));
    }
    Map<Long, List<Update>> updates = new TreeMap<>();
    Map<String, Value> roots = new LinkedHashMap<>();
    for (ChangeSet part : parts) {
      part.update()
          .forEach(
              update -> updates.computeIfAbsent(update.id(), id -> new ArrayList<>()).add(update));
      roots.putAll(part.roots());
    }
    if (!roots.isEmpty()) {
      updates.putIfAbsent(StoredObject.ROOTS_ID, List.of());
    }
    Map<Long, ObjectEdit> edits = new TreeMap<>();
    updates.forEach(
        (id, all) ->
            edits.put(id, edit(view, id, all, id == StoredObject.ROOTS_ID ? roots : Map.of())));
    return edits;
  }

  /** Returns the last that the transaction does to each member, by ascending set. */
  public List<MemberEdit> memberEdits() {
    Map<Long, MemberEdit> bySet = new TreeMap<>();
    for (ChangeSet part : parts) {
      for (MemberChange change : part.members()) {
        bySet.computeIfAbsent(memberId(change.set()), MemberEdit::none).append(editOf(change));
      }
    }
    return bySet.values().stream().filter(edit -> !edit.isEmpty()).toList();
  }

  /** The indexed sets that the transaction creates. The set is not a copy. */
  public IdSet createdSets() {
    return createdSets;
  }

  /** Adds the references into peers in the changes that are not stored as copies yet. */
  public void addStubsTo(StubSet stubs) {
    waiting.forEach(object -> object.fields().values().forEach(stubs::addAllIn));
    for (ChangeSet part : parts) {
      part.roots().values().forEach(stubs::addAllIn);
      for (Update update : part.update()) {
        update.set().values().forEach(stubs::addAllIn);
        update.append().values().forEach(elements -> elements.forEach(stubs::addAllIn));
      }
    }
  }

  /** Returns the value with ids in place of labels. */
  public Value resolve(Value value) {
    return FieldDeltas.mapReferences(value, this::resolveReference);
  }

  private MemberEdit editOf(MemberChange change) {
    IdSet removed = IdSet.of(change.remove().stream().mapToLong(this::memberId).toArray());
    IdSet added = IdSet.of(change.add().stream().mapToLong(this::memberId).toArray());
    return new MemberEdit(memberId(change.set()), added.minus(removed), removed);
  }

  private long memberId(Value value) {
    if (resolve(value) instanceof Value.Ref ref) {
      return ref.id();
    }
    throw StoreException.invalid("an indexed set and its members must be objects of this service");
  }

  private ObjectEdit edit(
      ObjectView view, long id, List<Update> updates, Map<String, Value> roots) {
    StoredObject before = view.find(id);
    if (before == null) {
      throw new MissingObjectException(id);
    }
    FieldEditor editor = new FieldEditor(before);
    Set<String> added = new TreeSet<>();
    for (Update update : updates) {
      editor.apply(update);
      added.addAll(update.increment().keySet());
    }
    updates.forEach(update -> added.removeAll(update.set().keySet()));
    editor.setRoots(roots);
    Map<String, Value> after =
        FieldDeltas.mapReferences(
            editor.fields(),
            reference ->
                reference instanceof Value.NewRef ? resolveReference(reference) : reference);
    IdSet had = new IdSet();
    FieldDeltas.forEachTarget(before.fields(), had::add);
    FieldDeltas.forEachTarget(
        after,
        target -> {
          if (!had.contains(target)) {
            linked.add(target);
          }
        });
    return new ObjectEdit(id, before.type(), before.fields(), after, added);
  }

  private Map<String, Value> resolve(Map<String, Value> fields) {
    return FieldDeltas.mapReferences(fields, this::resolveReference);
  }

  private Value resolveReference(Value.Reference reference) {
    if (reference instanceof Value.Ref ref) {
      if (ref.id() <= StoredObject.ROOTS_ID || ref.id() >= IdSet.ID_LIMIT) {
        throw new MissingObjectException(ref.id());
      }
      linked.add(ref.id());
    }
    return reference instanceof Value.NewRef newRef ? Value.ref(idOf(newRef.label())) : reference;
  }

  private @Nullable String undefinedIn(NewObject object) {
    List<String> undefined = new ArrayList<>(0);
    Values.forEachReference(
        new Value.Struct(object.fields()),
        reference -> {
          if (reference instanceof Value.NewRef newRef && !labels.containsKey(newRef.label())) {
            undefined.add(newRef.label());
          }
        });
    return undefined.isEmpty() ? null : undefined.get(0);
  }

  private long idOf(String label) {
    Long id = labels.get(label);
    if (id == null) {
      throw new LabelException(LabelException.Problem.UNDEFINED, label, 0);
    }
    return id;
  }
}
