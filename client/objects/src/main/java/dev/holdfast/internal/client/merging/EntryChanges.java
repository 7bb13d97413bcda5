package dev.holdfast.internal.client.merging;

import dev.holdfast.internal.engine.tree.RecordNode;
import dev.holdfast.internal.engine.tree.RecordTree;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.SplittableRandom;

/** Tells from the nodes that a commit wrote which entries left or joined persistent collections. */
final class EntryChanges {
  /** For each collection, how many times more than before it has each entry. */
  private final Map<Long, Map<Value, Integer>> gains = new LinkedHashMap<>();

  private final Set<Long> existing = new HashSet<>();
  private final Set<Long> maps = new HashSet<>();

  private EntryChanges() {}

  /** Returns for each collection the entries that left as base, and those that joined as mine. */
  static List<MergeConflict> in(List<SetAsideCommit.Change> changes) {
    EntryChanges all = new EntryChanges();
    for (SetAsideCommit.Change change : changes) {
      if (change.type().equals(RecordNode.TYPE)) {
        all.count(change.mine(), 1);
        Map<String, Value> base = change.base();
        if (base != null) {
          all.count(base, -1);
          all.existing.add(RecordNode.ownerIn(base));
        }
      }
    }
    return all.gains.keySet().stream()
        .filter(all.existing::contains)
        .map(id -> new MergeConflict(id, "", "", all.entries(id, -1), all.entries(id, 1), null))
        .toList();
  }

  private void count(Map<String, Value> fields, int sign) {
    long owner = RecordNode.ownerIn(fields);
    Map<Value, Integer> counts = gains.computeIfAbsent(owner, it -> new LinkedHashMap<>());
    RecordNode node =
        new RecordTree(
                id -> new StoredObject(id, RecordNode.TYPE, 0, fields), new SplittableRandom(0))
            .node(0);
    if (node.height() == 0) {
      node.entries().forEach(entry -> counts.merge(entry, sign, Integer::sum));
      if (!node.keyList().isEmpty() && !node.valueList().isEmpty()) {
        maps.add(owner);
      }
    }
  }

  private Value entries(long owner, int sign) {
    List<Value> entries = new ArrayList<>();
    Objects.requireNonNull(gains.get(owner))
        .forEach(
            (entry, gain) -> entries.addAll(Collections.nCopies(Math.max(gain * sign, 0), entry)));
    return maps.contains(owner)
        ? new Value.Tagged("map", new Value.Array(entries))
        : new Value.Array(entries);
  }
}
