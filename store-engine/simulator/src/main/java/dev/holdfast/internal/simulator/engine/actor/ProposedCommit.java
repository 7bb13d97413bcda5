package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.store.Value;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A commit that a client wants to make.
 *
 * @param parts the change sets that the transaction staged, then the final change set
 * @param staged the ids that staging assigned, by label
 * @param transaction the promise to the commit's transaction, if it has one
 * @param client the registered client that comes to hold the created and linked objects
 * @param asked the checked queries of its transaction, with their answers
 */
public record ProposedCommit(
    List<ChangeSet> parts,
    Map<String, Long> staged,
    @Nullable Promise transaction,
    @Nullable ClientCopies client,
    List<QueryCheck> asked) {
  public static ProposedCommit of(ChangeSet changes, @Nullable ClientCopies client) {
    return new ProposedCommit(List.of(changes), Map.of(), null, client, List.of());
  }

  ChangeSet last() {
    return parts.get(parts.size() - 1);
  }

  /** Of each part of the provenance, the last one given counts. */
  Provenance provenance() {
    String author = "";
    String note = null;
    Instant madeAt = null;
    for (ChangeSet part : parts) {
      Provenance given = part.provenance();
      author = given.author().isEmpty() ? author : given.author();
      note = given.note() == null ? note : given.note();
      madeAt = given.madeAt() == null ? madeAt : given.madeAt();
    }
    return new Provenance(author, note, madeAt);
  }

  /** Returns the objects that the commit's values name by id. */
  SmallIdSet linked() {
    SmallIdSet linked = new SmallIdSet();
    for (ChangeSet part : parts) {
      part.create().forEach(object -> linked.addAll(SmallIdSet.referencesIn(object.fields())));
      part.update().forEach(update -> linked.addAll(SmallIdSet.referencesIn(update.set())));
      linked.addAll(SmallIdSet.referencesIn(part.roots()));
      for (MemberChange change : part.members()) {
        for (Value value : Stream.concat(Stream.of(change.set()), change.add().stream()).toList()) {
          if (value instanceof Value.Ref ref) {
            linked.add(ref.id());
          }
        }
      }
    }
    return linked;
  }

  /** Returns the objects that the commit links to, updates, has read or has searched. */
  SmallIdSet named() {
    SmallIdSet named = linked();
    for (ChangeSet part : parts) {
      part.update().forEach(update -> named.add(update.id()));
      part.read().forEach(read -> named.add(read.id()));
      part.queries().forEach(check -> named.add(check.search().id()));
    }
    return named;
  }

  /** Returns the queries whose answers the commit depends on. */
  List<QueryCheck> queries() {
    return Stream.concat(asked.stream(), parts.stream().flatMap(part -> part.queries().stream()))
        .toList();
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
