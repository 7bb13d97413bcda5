package dev.holdfast.internal.offline.sync;

import dev.holdfast.internal.engine.collections.CheckedRead;
import dev.holdfast.internal.engine.collections.UnrepeatableException;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.merge.ObjectView;
import dev.holdfast.internal.offline.local.LocalCommit;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Set;
import java.util.TreeSet;
import java.util.stream.Stream;

/**
 * Checks the rules of the program's classes after a merge. A counter or a persistent collection is
 * an object of its own, yet a rule takes it for a field. So a commit notes the owners that it came
 * through, and is merged again when one of those or their parts has changed.
 */
public record RuleCheck(MergeModel model) {
  private static final Set<String> PART_TYPES =
      Set.of("holdfast.Counter", "holdfast.List", "holdfast.Map", "holdfast.Set");

  /**
   * Returns the {@link LocalCommit#ruleReads} of a new commit.
   *
   * @param read the objects that the commit has read
   * @param written the objects and persistent collections that it changes
   */
  public List<CheckedRead> readsFor(IdSet read, IdSet written, LocalStore store) {
    IdSet watched = new IdSet();
    Map<String, Boolean> hasRules = new HashMap<>();
    read.forEach(
        id -> {
          LocalCopy owner = store.copy(id);
          if (owner != null
              && hasRules.computeIfAbsent(owner.record().type(store.names()), model::hasRules)) {
            IdSet parts = partsOf(owner, store);
            if (!parts.isEmpty()
                && (written.contains(id) || !parts.intersection(written).isEmpty())) {
              watched.add(id);
              watched.addAll(parts);
            }
          }
        });
    return readsOf(watched.toArray(), store::find);
  }

  static List<CheckedRead> readsOf(long[] ids, ObjectView state) {
    return Arrays.stream(ids)
        .mapToObj(state::find)
        .filter(Objects::nonNull)
        .map(CheckedRead::of)
        .toList();
  }

  /**
   * Refuses a merged object that breaks a rule, unless the commit's own version broke it too.
   *
   * @param mine the state that the commit left where it was made
   */
  void check(long id, ObjectView merged, ObjectView theirs, ObjectView mine) {
    StoredObject object = merged.find(id);
    StoredObject own = mine.find(id);
    StoredObject others = theirs.find(id);
    if (object == null || own == null || others == null) {
      return;
    }
    Set<String> mixed = new TreeSet<>(object.fields().keySet());
    mixed.removeIf(
        name ->
            Stream.of(own, others)
                .anyMatch(
                    side -> Objects.equals(side.fields().get(name), object.fields().get(name))));
    Set<String> broken = new TreeSet<>();
    try {
      broken.addAll(model.brokenRules(object, mixed, merged));
      if (!broken.isEmpty()) {
        broken.removeAll(model.brokenRules(own, mixed, mine));
      }
    } catch (UnrepeatableException e) {
      broken.add(String.valueOf(e.getMessage()));
    }
    if (!broken.isEmpty()) {
      throw new UnmergeableException(
          SetAsideCommit.Reason.CONFLICT,
          "merged with someone else's change, a %s would break a rule: %s"
              .formatted(StoreException.quote(object.type()), String.join("; ", broken)),
          id);
    }
  }

  /**
   * Returns the counters and collections, with the root nodes, which hold the collections' sizes.
   */
  private static IdSet partsOf(LocalCopy owner, LocalStore store) {
    IdSet parts = new IdSet();
    for (long id : owner.record().references()) {
      LocalCopy part = store.copy(id);
      if (part != null && PART_TYPES.contains(part.record().type(store.names()))) {
        parts.add(id);
        Values.referencedIds(store.decode(part).fields().getOrDefault("root", Value.NULL))
            .forEach(parts::add);
      }
    }
    return parts;
  }
}
