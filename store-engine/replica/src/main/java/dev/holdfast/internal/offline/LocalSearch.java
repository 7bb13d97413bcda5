package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.query.CursorIds;
import dev.holdfast.internal.engine.query.Scans;
import dev.holdfast.internal.engine.query.Selection;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.offline.keys.KeyHints;
import dev.holdfast.internal.offline.keys.UniqueIndexes;
import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalMembers;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.offline.local.SetWork;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Reads sets and searches in one state of the replica. It notes the objects that it needs and the
 * replica lacks, and its answer counts only if there are none. For one use, under the replica's
 * lock.
 */
final class LocalSearch {
  private static final int MOST_MISSING = 2_048;
  private static final int READS_PER_POLL = 256;

  private final LocalStore store;
  private final KeyHints hints;
  private final @Nullable LocalTransaction snapshot;
  private final BooleanSupplier isWanted;
  private final IdSet missing = new IdSet();
  private @Nullable String index;
  private long examined;
  private long reads;

  LocalSearch(
      LocalStore store,
      KeyHints hints,
      @Nullable LocalTransaction snapshot,
      BooleanSupplier isWanted) {
    this.store = store;
    this.hints = hints;
    this.snapshot = snapshot;
    this.isWanted = isWanted;
  }

  /** Some of the objects that must be loaded before there is an answer. */
  IdSet missing() {
    return missing;
  }

  long seq() {
    return snapshot == null ? store.position().localSeq : snapshot.seq();
  }

  QueryResult.Plan plan() {
    return new QueryResult.Plan(index, examined);
  }

  /** The evaluator gets ranks for ids, so that ties fall as they do on the server. */
  Matches run(Search search) {
    IdMap ids = store.ids();
    Search ranked = SetWork.translated(search, ids::toRank);
    Selection selection = new Selection(ranked, this::readRanked);
    IdSet candidates =
        search.scope() == Search.Scope.IN ? candidatesIn(search) : under(search.id());
    if (search.among() != null) {
      candidates = amongOf(search).intersection(candidates);
    }
    if (search.limit() == 0
        && search.count()
        && search.type() == null
        && search.query().isBlank()) {
      return new Matches(List.of(), null, OptionalLong.of(candidates.size()));
    }
    IdSet ranks = ids.ranksOf(candidates);
    for (long rank = ranks.next(selection.firstId());
        rank >= 0 && !selection.isSettledInIdOrder() && missing.size() < MOST_MISSING;
        rank = ranks.next(rank + 1)) {
      StoredObject candidate = readRanked(rank);
      examined++;
      if (candidate != null) {
        selection.offer(candidate);
      }
    }
    Matches matches = selection.matches();
    return new Matches(
        matches.ids().stream().map(ids::fromRank).toList(),
        matches.next() == null ? null : CursorIds.translated(matches.next(), ranked, ids::fromRank),
        matches.count());
  }

  /** Returns an indexed set, or null if it is missing. Refuses any other object. */
  @Nullable StoredObject readSet(long id) {
    StoredObject set = read(id);
    if (set != null && !LocalMembers.isSet(set.type())) {
      throw noSet(store, id, set.type());
    }
    return set;
  }

  static StoreException noSet(LocalStore store, long id, String type) {
    return StoreException.invalid(
        "object %d is a %s, not an indexed set"
            .formatted(store.ids().shown(id), StoreException.quote(type)));
  }

  /** Returns all members of an indexed set, or throws. The caller must not change them. */
  IdSet membersOf(long set) {
    LocalMembers memberships = store.memberships();
    if (!memberships.isComplete(set)) {
      throw new NotReplicatedException(store.ids().shown(set));
    }
    if (!memberships.isCompleteAt(set, seq())) {
      throw LocalSource.movedOn();
    }
    IdSet members = Objects.requireNonNull(memberships.membersOf(set));
    return snapshot == null || snapshot.flippedIn(set).isEmpty()
        ? members
        : LocalMembers.differing(members, snapshot.flippedIn(set));
  }

  @Nullable StoredObject read(long id) {
    LocalCopy copy = copyOf(id);
    return copy == null ? null : store.decode(copy);
  }

  private IdSet candidatesIn(Search search) {
    StoredObject set = readSet(search.id());
    if (set == null) {
      return new IdSet();
    }
    IdSet members = membersOf(search.id());
    UniqueIndexes indexes = UniqueIndexes.of(set);
    UniqueIndexes.UniqueKey key = search.among() == null ? indexes.soughtBy(search) : null;
    // The hints are about the latest state.
    IdSet candidates = snapshot == null ? new IdSet() : snapshot.replaced();
    if (key == null || candidates == null) {
      return members;
    }
    Consumer<UniqueIndexes.UniqueKey> gatherer = hints.gatherer(search.id(), indexes, candidates);
    if (gatherer == null) {
      return members;
    }
    gatherer.accept(key);
    if (snapshot != null) {
      candidates.addAll(snapshot.flippedIn(search.id()));
    }
    index = key.index();
    return candidates.intersection(members);
  }

  private static IdSet amongOf(Search search) {
    return IdSet.copyOf(
        Objects.requireNonNull(search.among()).stream()
            .filter(id -> id >= 0 && id < IdSet.ID_LIMIT)
            .toList());
  }

  private IdSet under(long start) {
    return Scans.under(
        IdSet.of(start),
        (ids, targets) -> {
          for (long id : ids) {
            LocalCopy copy = copyOf(id);
            if (copy != null) {
              Arrays.stream(copy.record().references()).forEach(targets);
              if (store.isSet(copy)) {
                membersOf(id).forEach(targets);
              }
            }
          }
        });
  }

  private @Nullable StoredObject readRanked(long rank) {
    StoredObject object = read(store.ids().fromRank(rank));
    return object == null
        ? null
        : new StoredObject(
            rank,
            object.type(),
            object.version(),
            FieldDeltas.mapReferences(
                object.fields(), FieldDeltas.translating(store.ids()::toRank)));
  }

  private @Nullable LocalCopy copyOf(long id) {
    if (reads++ % READS_PER_POLL == 0 && !isWanted.getAsBoolean()) {
      throw StoreException.unavailable("the query was given up, since its caller has left");
    }
    if (id < 0 || id >= IdSet.ID_LIMIT) {
      throw View.notFound(id);
    }
    LocalCopy latest = store.copy(id);
    if (latest == null) {
      missing.add(id);
      return null;
    }
    LocalCopy copy = snapshot == null ? latest : snapshot.asOfSnapshot(latest);
    if (copy == null) {
      throw LocalSource.movedOn();
    }
    return copy;
  }
}
