package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.offline.keys.DuplicateSearch;
import dev.holdfast.internal.offline.keys.KeyHints;
import dev.holdfast.internal.offline.keys.UniqueIndexes;
import dev.holdfast.internal.offline.local.LocalMembers;
import dev.holdfast.internal.offline.local.LocalStore;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.QueryCheck;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.TreeSet;
import java.util.function.BooleanSupplier;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Answers the program's questions about indexed sets, and loads what they need. Thread-safe. */
record LocalSets(
    LocalStore store, LocalClientState clientState, KeyHints hints, OfflineReplica owner) {
  private static final int MOST_RELOADS = 3;
  private static final int PAGE_MEMBERS = 10_000;

  /** A search under an object would otherwise start over for each level of the graph. */
  private static final int UNDER_DEPTH = 64;

  private static final int LOADED_AT_ONCE = 2_048;

  /** The fetcher reads the matches in the same hold of the lock. */
  QueryResult query(
      QueryRequest request, BooleanSupplier isWanted, Function<FetchRequest, Graph> fetcher) {
    String transaction = request.fetch().transaction();
    Search search = request.search();
    return answer(
        transaction,
        search.scope() == Search.Scope.UNDER ? UNDER_DEPTH : 0,
        isWanted,
        reader -> {
          Matches matches = reader.run(search);
          if (!reader.missing().isEmpty()) {
            return null;
          }
          if (transaction != null && request.checked()) {
            clientState
                .transaction(transaction)
                .staging()
                .addUpdates(
                    ChangeSet.builder()
                        .query(QueryCheck.of(search, reader.seq(), matches))
                        .build());
          }
          return new QueryResult(fetcher.apply(request.fetchOf(matches)), matches, reader.plan());
        });
  }

  /** Lists the whole of each set that has changed, since the replica keeps no history of them. */
  Members members(MembersRequest request) {
    return answer(request.transaction(), 0, () -> true, reader -> page(request, reader));
  }

  /** No index is ever built here. A unique one has failed if two members have the same key. */
  SetStatus indexes(long id) {
    return answer(
        null,
        0,
        () -> true,
        reader -> {
          StoredObject set = reader.readSet(id);
          if (set == null) {
            return null;
          }
          IdSet members = reader.membersOf(id);
          Map<String, SetStatus.Index> indexes = new LinkedHashMap<>();
          IndexDefinition.allIn(set.fields())
              .forEach(
                  (name, definition) ->
                      indexes.put(name, stateOf(name, definition, members, reader)));
          return new SetStatus(members.size(), indexes);
        });
  }

  /** Returns whether a search still has its answer. The caller holds the replica's lock. */
  boolean holds(QueryCheck check) {
    if (check.seq() == store.position().localSeq) {
      return true;
    }
    LocalSearch reader = new LocalSearch(store, hints, null, () -> true);
    return check.isMetBy(reader.run(check.search())) && reader.missing().isEmpty();
  }

  /**
   * Loads the objects that join complete sets if the server is there, so that their keys are known.
   */
  void loadJoining(ChangeSet changes) {
    for (MemberChange change : changes.members()) {
      if (!(change.set() instanceof Value.Ref set)
          || store.locked(() -> store.memberships().isComplete(set.id()))) {
        List<Long> lacking =
            Values.referencedIds(new Value.Array(change.add())).stream()
                .filter(
                    id ->
                        id > StoredObject.ROOTS_ID
                            && store.ids().isOnServer(id)
                            && store.copy(id) == null)
                .limit(LOADED_AT_ONCE)
                .toList();
        try {
          if (!lacking.isEmpty()) {
            owner.load(FetchRequest.of(lacking).withLimit(LOADED_AT_ONCE));
          }
        } catch (NotReplicatedException leftToTheServer) {
          return;
        }
      }
    }
  }

  /** Repeats an attempt until it lacks no object. */
  private <T> T answer(
      @Nullable String transaction,
      int depth,
      BooleanSupplier isWanted,
      Function<LocalSearch, @Nullable T> attempt) {
    IdSet loaded = new IdSet();
    for (int reloads = 0; reloads < MOST_RELOADS; ) {
      IdSet missing = new IdSet();
      T result =
          store.locked(
              () -> {
                store.checkUsable();
                LocalSearch reader =
                    new LocalSearch(
                        store,
                        hints,
                        transaction == null ? null : clientState.transaction(transaction),
                        isWanted);
                T found = attempt.apply(reader);
                missing.addAll(reader.missing());
                return found;
              });
      if (missing.isEmpty()) {
        return Objects.requireNonNull(result);
      }
      // Only the first is sure to come. If it has come before, the replica has dropped it again.
      reloads += loaded.add(missing.next(0)) ? 0 : 1;
      owner.load(
          FetchRequest.of(LongList.boxed(missing.first(LOADED_AT_ONCE)))
              .withDepth(depth)
              .withLimit(LOADED_AT_ONCE));
    }
    throw new StoreException(
        ErrorCode.STORAGE_FULL,
        "the replica has no room for all that the query must read; raise its limit");
  }

  private Members page(MembersRequest request, LocalSearch reader) {
    long[] start = request.after() == null ? new long[2] : positionIn(request.after());
    List<Members.Range> ranges = new ArrayList<>();
    IdSet listed = new IdSet();
    String next = null;
    for (long set : new TreeSet<>(request.sets()).tailSet(start[0])) {
      StoredObject object = next == null ? reader.read(set) : null;
      if (object == null || !LocalMembers.isSet(object.type())) {
        continue;
      }
      IdSet members = reader.membersOf(set);
      if (request.since() > 0 && !store.memberships().hasChangedAfter(set, request.since())) {
        continue;
      }
      long from = set == start[0] ? start[1] : 0;
      LongList some = new LongList();
      long id = members.next(from);
      for (; id >= 0 && some.size() < PAGE_MEMBERS; id = members.next(id + 1)) {
        some.add(id);
        listed.add(id);
      }
      listed.add(set);
      ranges.add(
          new Members.Range(
              set, from, id < 0 ? IdSet.ID_LIMIT : id, LongList.boxed(some.toArray())));
      next = id < 0 ? null : set + "-" + id;
    }
    OptionalLong stamp =
        request.replica() == null
            ? OptionalLong.empty()
            : OptionalLong.of(clientState.hold(listed));
    return new Members(reader.seq(), stamp, ranges, next);
  }

  private static long[] positionIn(String after) {
    if (!after.matches("\\d{1,15}-\\d{1,15}")) {
      throw StoreException.invalid(
          "\"after\" is %s, which is not the \"next\" of a page of members"
              .formatted(StoreException.quote(after)));
    }
    return Arrays.stream(after.split("-", 2)).mapToLong(Long::parseLong).toArray();
  }

  private SetStatus.Index stateOf(
      String name, IndexDefinition definition, IdSet members, LocalSearch reader) {
    DuplicateSearch search =
        new DuplicateSearch(new UniqueIndexes(Map.of(name, definition)), reader::read);
    try {
      for (long id = members.next(0);
          id >= 0 && definition.unique() && search.found() == null;
          id = members.next(id + 1)) {
        StoredObject member = reader.read(id);
        if (member != null) {
          search.gain(member, null);
        }
      }
    } catch (StoreException e) {
      if (e.code() != ErrorCode.TOO_LARGE) {
        e.rethrowUnless(ErrorCode.INVALID);
      }
      return new SetStatus.Index(definition, SetStatus.State.FAILED, e.getMessage(), List.of());
    }
    DuplicateSearch.Duplicate found = search.found();
    return found == null
        ? new SetStatus.Index(definition, SetStatus.State.READY, null, List.of())
        : new SetStatus.Index(
            definition,
            SetStatus.State.FAILED,
            "the objects %d and %d have the same key"
                .formatted(store.ids().shown(found.holder()), store.ids().shown(found.gainer())),
            List.of(found.holder(), found.gainer()));
  }
}
