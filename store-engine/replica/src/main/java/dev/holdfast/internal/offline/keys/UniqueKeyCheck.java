package dev.holdfast.internal.offline.keys;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.local.LocalBatch;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.MemberEdit;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeMap;
import java.util.function.Consumer;

/**
 * Refuses a local commit that would break a unique index of a complete set. What the replica lacks
 * is left to the server, which checks every commit again.
 *
 * @param batch has the objects as the commit leaves them
 * @param created the objects that the commit creates
 */
public record UniqueKeyCheck(LocalStore store, KeyHints hints, LocalBatch batch, IdSet created) {

  /** Checks the sets that get new members, and those that have one of the edited objects. */
  public void run(List<MemberEdit> memberEdits, IdSet edited) {
    Map<Long, MemberEdit> bySet = new TreeMap<>();
    store.memberships().containing(edited).forEach(set -> bySet.put(set, MemberEdit.none(set)));
    memberEdits.stream()
        .filter(edit -> created.contains(edit.set()) || store.memberships().isComplete(edit.set()))
        .forEach(edit -> bySet.put(edit.set(), edit));
    bySet.values().forEach(edit -> check(edit, edited));
  }

  private void check(MemberEdit edit, IdSet edited) {
    UniqueIndexes indexes = UniqueIndexes.of(Objects.requireNonNull(batch.find(edit.set())));
    IdSet members =
        Objects.requireNonNullElseGet(store.memberships().membersOf(edit.set()), IdSet::new);
    IdSet gainers = edited.intersection(members).minus(edit.removed());
    gainers.addAll(edit.added().minus(members));
    if (indexes.size() == 0 || gainers.isEmpty()) {
      return;
    }
    IdSet candidates = new IdSet();
    Consumer<UniqueIndexes.UniqueKey> gatherer =
        members.isEmpty() ? null : hints.gatherer(edit.set(), indexes, candidates);
    DuplicateSearch search = new DuplicateSearch(indexes, batch::find);
    gainers.forEach(
        id -> {
          StoredObject member = batch.find(id);
          if (member != null) {
            search
                .gain(member, members.contains(id) ? store.find(id) : null)
                .forEach(gatherer == null ? key -> {} : gatherer);
          }
        });
    if (search.hasGains()) {
      (gatherer == null ? members : candidates.intersection(members))
          .minus(edit.removed())
          .forEach(search::compare);
    }
    DuplicateSearch.Duplicate duplicate = search.found();
    if (duplicate != null) {
      throw refusal(duplicate);
    }
  }

  private DuplicateKeyException refusal(DuplicateSearch.Duplicate duplicate) {
    long holder = created.contains(duplicate.holder()) ? duplicate.gainer() : duplicate.holder();
    boolean areNew = created.contains(holder);
    return new DuplicateKeyException(
        "the index %s is unique, and %s"
            .formatted(
                StoreException.quote(duplicate.index()),
                areNew
                    ? "two new members have the same key"
                    : store.ids().isOnServer(holder)
                        ? "object " + store.ids().shown(holder) + " has that key already"
                        : "an object that is not pushed yet has that key already"),
        duplicate.index(),
        areNew ? OptionalLong.empty() : OptionalLong.of(holder));
  }
}
