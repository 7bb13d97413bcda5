package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.ChangeSet;
import dev.holdfast.internal.store.Condition;
import dev.holdfast.internal.store.ObjectVersion;
import dev.holdfast.internal.store.Update;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A commit that a client wants to make.
 *
 * @param parts what its transaction staged, then the last changes
 * @param staged the ids that staging gave
 * @param transaction what was promised to its transaction, if it has one
 * @param replica who comes to hold what it creates or links
 */
record Proposal(
    List<ChangeSet> parts,
    Map<String, Long> staged,
    @Nullable Promise transaction,
    @Nullable Replica replica) {
  static Proposal of(ChangeSet changes, @Nullable Replica replica) {
    return new Proposal(List.of(changes), Map.of(), null, replica);
  }

  ChangeSet last() {
    return parts.get(parts.size() - 1);
  }

  /** The objects that its values name by id. */
  Ids linked() {
    Ids linked = new Ids();
    for (ChangeSet part : parts) {
      part.create().forEach(object -> addLinks(object.fields(), linked));
      part.update().forEach(update -> addLinks(update.set(), linked));
      addLinks(part.roots(), linked);
    }
    return linked;
  }

  /** The objects that it links to, updates or read. */
  Ids named() {
    Ids named = linked();
    for (ChangeSet part : parts) {
      part.update().forEach(update -> named.add(update.id()));
      part.read().forEach(read -> named.add(read.id()));
    }
    return named;
  }

  /** Whether every version that it depends on is still the latest. */
  boolean holdsIn(Model model) {
    for (ChangeSet part : parts) {
      for (Update update : part.update()) {
        if (update.condition() instanceof Condition.Version expected
            && expected.version() != model.latest(update.id()).version()) {
          return false;
        }
      }
      for (ObjectVersion read : part.read()) {
        if (read.version() != model.latest(read.id()).version()) {
          return false;
        }
      }
    }
    return true;
  }

  private static void addLinks(Map<String, Value> fields, Ids linked) {
    for (Value value : fields.values()) {
      if (value instanceof Value.Ref ref) {
        linked.add(ref.id());
      }
    }
  }
}
