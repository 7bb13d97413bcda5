package dev.holdfast.internal.client.sets;

import dev.holdfast.Counter;
import dev.holdfast.internal.client.instances.MemberEdits;
import dev.holdfast.internal.client.query.Crossing;
import dev.holdfast.internal.client.query.TypedQuery;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.query.Selection;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.runtime.Enhanced;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * The part of one query's answer that the service cannot give. A member is <em>hidden</em> if the
 * transaction has changed, added or removed it, or has changed an object that the query reaches
 * from it. What the service says of those does not count; they are evaluated here. Not thread-safe.
 */
final class LocalMatches {
  private static final int MOST_UNSURE = 1_000;

  private final LocalObjects objects;
  private final TypedQuery query;
  private final Class<?> type;
  private final MemberEdits edits;
  private final @Nullable StoredMembers stored;
  private final Map<String, Value> parameters;
  private final ObjectViews views;
  private final Selection selection;
  private final List<IdSet> changed;

  /** The stored members from which the query reaches a changed object. */
  private final IdSet affected = new IdSet();

  private List<IdSet> hidden;

  /** {@code stored} is null for a set whose members are all in {@code edits}. */
  LocalMatches(
      LocalObjects objects,
      TypedQuery query,
      Question question,
      MemberEdits edits,
      @Nullable StoredMembers stored) {
    this.objects = objects;
    this.query = query;
    this.type = edits.type();
    this.edits = edits;
    this.stored = stored;
    this.parameters = query.encode(question.values(), objects.mapping(), objects);
    this.views = new ObjectViews(objects, query.names());
    this.selection =
        new Selection(
            query.query(), Search.in(0, query.text()).withParams(parameters), views::ofTarget);
    this.changed = query.names().isEmpty() ? List.of() : objects.changedOf(type);
    this.hidden = new ArrayList<>(changed);
    hidden.addAll(List.of(edits.added(), edits.removed(), affected));
  }

  Selection selection() {
    return selection;
  }

  LocalObjects objects() {
    return objects;
  }

  /**
   * Hides the members that reach a changed object. The first changed object on a path lies behind
   * unchanged ones, so the service knows which members lead to it.
   */
  void hideAffected(StoredMembers members, Search search) {
    for (Crossing crossing : query.crossings()) {
      IdSet targets = IdSet.union(objects.changedOf(crossing.target()));
      if (crossing.target().isAssignableFrom(Counter.class)) {
        members.space().changed().increments().keySet().forEach(targets::add);
      }
      if (!targets.isEmpty()) {
        members.findReferrers(search, query.own(), crossing.reference(), targets, affected);
      }
    }
  }

  boolean hides(long id) {
    return isIn(hidden, id);
  }

  boolean hidesAny() {
    return !hidden.stream().allMatch(IdSet::isEmpty);
  }

  /** Whether the service's answer is the whole answer. */
  boolean isEmpty() {
    return edits.created().size() == 0 && !hidesAny();
  }

  IdSet hidden() {
    return IdSet.union(hidden);
  }

  /** Keeps later changes from hiding more, since those members have not been evaluated here. */
  void freeze() {
    hidden = List.of(hidden());
  }

  /** Visits the matches in any order, and returns how many objects it has looked at. */
  long forEach(Consumer<StoredObject> visitor) {
    IdSet candidates = candidates();
    candidates.addAll(affected);
    List<StoredObject> unsure = new ArrayList<>();
    candidates.forEach(
        id -> {
          boolean isMember = affected.contains(id) || edits.added().contains(id) || isCreated(id);
          if (!edits.removed().contains(id) && (isMember || isIn(changed, id))) {
            StoredObject object = views.ofMember(id);
            if (selection.accepts(object)) {
              (isMember ? visitor : (Consumer<StoredObject>) unsure::add).accept(object);
            }
            if (unsure.size() == MOST_UNSURE) {
              visitMembers(unsure, visitor);
            }
            objects.makeRoom();
          }
        });
    visitMembers(unsure, visitor);
    return candidates.size();
  }

  private IdSet candidates() {
    long count = edits.added().size() + edits.created().size();
    for (IdSet some : changed) {
      count += some.size();
    }
    IdSet found = LocalObjects.areFew(count) ? null : objects.candidates(type, query, parameters);
    if (found != null) {
      return found;
    }
    IdSet all = IdSet.union(changed);
    all.addAll(edits.added());
    edits.created().toList().forEach(member -> all.add(objects.idOf(member)));
    return all;
  }

  private boolean isCreated(long id) {
    Enhanced instance = edits.created().size() == 0 ? null : objects.instance(id);
    return instance != null && edits.created().contains(instance);
  }

  /** Visits and forgets changed objects, as far as they are members. */
  private void visitMembers(List<StoredObject> unsure, Consumer<StoredObject> visitor) {
    if (stored != null && !unsure.isEmpty()) {
      IdSet members = stored.among(IdSet.of(unsure.stream().mapToLong(StoredObject::id).toArray()));
      unsure.stream().filter(object -> members.contains(object.id())).forEach(visitor);
    }
    unsure.clear();
  }

  private static boolean isIn(List<IdSet> sets, long id) {
    for (IdSet ids : sets) {
      if (ids.contains(id)) {
        return true;
      }
    }
    return false;
  }
}
