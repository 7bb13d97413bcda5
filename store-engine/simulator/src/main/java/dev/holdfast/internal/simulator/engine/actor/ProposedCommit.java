package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * A commit that a client wants to make.
 *
 * @param parts the change sets that the transaction staged, then the final change set
 * @param staged the ids that staging assigned, by label
 * @param transaction the promise to the commit's transaction, if it has one
 * @param client the registered client that comes to hold the created and linked objects
 */
public record ProposedCommit(
    List<ChangeSet> parts,
    Map<String, Long> staged,
    @Nullable Promise transaction,
    @Nullable ClientCopies client) {
  public static ProposedCommit of(ChangeSet changes, @Nullable ClientCopies client) {
    return new ProposedCommit(List.of(changes), Map.of(), null, client);
  }

  ChangeSet last() {
    return parts.get(parts.size() - 1);
  }

  /** Returns the objects that the commit's values name by id. */
  SmallIdSet linked() {
    SmallIdSet linked = new SmallIdSet();
    for (ChangeSet part : parts) {
      part.create().forEach(object -> linked.addAll(SmallIdSet.referencesIn(object.fields())));
      part.update().forEach(update -> linked.addAll(SmallIdSet.referencesIn(update.set())));
      linked.addAll(SmallIdSet.referencesIn(part.roots()));
    }
    return linked;
  }

  /** Returns the objects that the commit links to, updates or has read. */
  SmallIdSet named() {
    SmallIdSet named = linked();
    for (ChangeSet part : parts) {
      part.update().forEach(update -> named.add(update.id()));
      part.read().forEach(read -> named.add(read.id()));
    }
    return named;
  }

  /** Returns whether every version that the commit depends on is still the latest. */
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
}
