package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectEdit;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.offline.local.LocalMembers;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.offline.local.SetWork;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashMap;
import java.util.Iterator;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.LongFunction;
import java.util.stream.IntStream;

/**
 * Finds the objects that a restored server lost, and that another replica has given back under new
 * ids. Nothing links such a <em>twin</em> to the lost object, so two objects count as twins if they
 * and all objects that they reach are equal.
 */
final class ReturnedObjects {
  private record Content(String type, Map<String, Value> fieldsWithoutLinks) {}

  private final IdMap ids;
  private final ObjectView view;

  /** The twin of each lost object. */
  private final Map<Long, Long> twins = new HashMap<>();

  ReturnedObjects(IdMap ids, ObjectView view) {
    this.ids = ids;
    this.view = view;
  }

  /** Returns the fields after an edit, with twins in place of lost objects. */
  Map<String, Value> withTheirs(ObjectEdit edit, Map<String, Value> theirs) {
    List<Long> lost = targetsOf(edit.after()).stream().filter(id -> !ids.isOnServer(id)).toList();
    Set<Long> added = new LinkedHashSet<>(lost.isEmpty() ? List.of() : targetsOf(theirs));
    targetsOf(edit.before()).forEach(added::remove);
    pair(lost, added);
    return relinked(edit.after());
  }

  /** Looks for the twins of lost objects among those that others have added. */
  private void pair(List<Long> lost, Collection<Long> added) {
    if (lost.isEmpty()) {
      return;
    }
    Map<Content, List<Long>> candidates = new HashMap<>();
    for (long id : added) {
      contentOf(id)
          .ifPresent(it -> candidates.computeIfAbsent(it, unused -> new ArrayList<>()).add(id));
    }
    for (long id : lost) {
      Iterator<Long> equal = contentOf(id).map(candidates::get).orElse(List.of()).iterator();
      while (!twins.containsKey(id) && equal.hasNext()) {
        if (match(id, equal.next())) {
          equal.remove();
        }
      }
    }
  }

  /** Returns changes of membership with twins in place of lost objects. */
  SetWork withTheirs(SetWork work, LongFunction<IdSet> theirMembers) {
    List<MemberEdit> edits = new ArrayList<>();
    for (MemberEdit edit : work.members()) {
      pair(
          edit.added().boxed().stream().filter(id -> !ids.isOnServer(id)).toList(),
          theirMembers.apply(edit.set()).boxed().stream().filter(IdMap::isSinceRestore).toList());
      IdSet added =
          IdSet.copyOf(
              edit.added().boxed().stream().map(id -> twins.getOrDefault(id, id)).toList());
      edits.add(new MemberEdit(edit.set(), added, edit.removed().minus(added)));
    }
    return new SetWork(edits, work.queries());
  }

  /** Returns the lost objects that have a twin. */
  IdSet twinned() {
    return IdSet.copyOf(twins.keySet());
  }

  Map<String, Value> relinked(Map<String, Value> fields) {
    return FieldDeltas.mapReferences(
        fields, FieldDeltas.translating(id -> twins.getOrDefault(id, id)));
  }

  /** Notes twins for an object and the lost objects that it reaches, if all of them match. */
  private boolean match(long lost, long candidate) {
    Map<Long, Long> assumed = new HashMap<>();
    Deque<long[]> waiting = new ArrayDeque<>(List.of(new long[] {lost, candidate}));
    for (long[] pair = waiting.poll(); pair != null; pair = waiting.poll()) {
      Long known =
          ids.isOnServer(pair[0])
              ? Long.valueOf(pair[0])
              : twins.getOrDefault(pair[0], assumed.get(pair[0]));
      if (known != null) {
        if (known != pair[1]) {
          return false;
        }
        continue;
      }
      StoredObject mine = view.find(pair[0]);
      StoredObject theirs = view.find(pair[1]);
      // The fields of an indexed set say nothing about its members.
      if (mine == null
          || theirs == null
          || LocalMembers.isSet(mine.type())
          || !contentOf(mine).equals(contentOf(theirs))) {
        return false;
      }
      assumed.put(pair[0], pair[1]);
      List<Long> ours = targetsOf(new TreeMap<>(mine.fields()));
      List<Long> others = targetsOf(new TreeMap<>(theirs.fields()));
      IntStream.range(0, ours.size())
          .forEach(i -> waiting.add(new long[] {ours.get(i), others.get(i)}));
    }
    twins.putAll(assumed);
    return true;
  }

  private Optional<Content> contentOf(long id) {
    return Optional.ofNullable(view.find(id)).map(ReturnedObjects::contentOf);
  }

  private static Content contentOf(StoredObject object) {
    return new Content(
        object.type(),
        FieldDeltas.mapReferences(object.fields(), FieldDeltas.translating(id -> 0)));
  }

  private static List<Long> targetsOf(Map<String, Value> fields) {
    List<Long> targets = new ArrayList<>();
    FieldDeltas.forEachTarget(fields, targets::add);
    return targets;
  }
}
