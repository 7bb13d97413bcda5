package dev.holdfast.internal.simulator.engine.model;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;

/** All that the roots reach in a snapshot: the objects, and the members and size of each set. */
public record WholeState(
    List<StoredObject> objects, Map<Long, SmallIdSet> members, Map<Long, Long> sizes) {
  public static WholeState read(Snapshot snapshot) {
    WholeState state = new WholeState(new ArrayList<>(), new TreeMap<>(), new TreeMap<>());
    state.objects.add(snapshot.read(Model.ROOTS));
    snapshot.forEachReachable(state.objects::add);
    for (StoredObject object : state.objects) {
      if (object.type().equals(IndexDefinition.SET_TYPE)) {
        state.members.put(object.id(), SmallIdSet.of(snapshot.members(object.id(), 0, 1_000)));
        state.sizes.put(object.id(), snapshot.indexes(object.id()).members());
      }
    }
    return state;
  }

  public void check(Model model, long seq) {
    Violation.Kind wrong = Violation.Kind.WRONG_ANSWER;
    Violation.requireEqual(
        wrong,
        "what the roots reach at seq " + seq,
        objects.stream().map(StoredObject::id).toList(),
        model.reach(SmallIdSet.of(Model.ROOTS), seq).toList());
    objects.forEach(object -> AnswerChecks.checkObject(model, object, seq));
    members.forEach(
        (set, ids) -> {
          Violation.requireEqual(wrong, "the membership of " + set, ids, model.members(set, seq));
          Violation.requireEqual(wrong, "the size of " + set, sizes.get(set), (long) ids.size());
        });
  }

  @Override
  public String toString() {
    return objects.stream().map(it -> it.id() + "@" + it.version()).toList() + " " + members;
  }
}
