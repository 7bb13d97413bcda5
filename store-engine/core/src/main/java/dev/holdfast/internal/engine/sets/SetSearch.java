package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.query.IndexScan;
import dev.holdfast.internal.engine.query.Query;
import dev.holdfast.internal.engine.query.Scans;
import dev.holdfast.internal.engine.query.Selection;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.function.BooleanSupplier;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Answers one search in one state of a store, in bounded memory. Not thread-safe. */
public final class SetSearch implements IndexScan.Candidates {

  private static final int MOST_AT_ONCE = 1_024;
  private static final int CHECK_INTERVAL = 64;
  private static final int MOST_TARGET_BYTES = 1 << 20;

  private final SetTable sets;
  private final RecordSource records;
  private final Search search;
  private final BooleanSupplier isWanted;
  private final Selection selection;

  /** Whether the count is the set's size, which spares reading its members. */
  private final boolean countsAll;

  /** The last targets of references, since many objects tend to share a few. */
  private final Map<Long, StoredObject> targets = new HashMap<>();

  private long targetBytes;
  private long examined;
  private long mostExamined = Long.MAX_VALUE;
  private Supplier<RuntimeException> beyondLimit = IllegalStateException::new;
  private int atOnce;
  private @Nullable String index;

  /** Refuses a wrong query. It reads nothing yet. */
  public SetSearch(
      SetTable sets, RecordSource records, Query query, Search search, BooleanSupplier isWanted) {
    this.sets = sets;
    this.records = records;
    this.search = search;
    this.isWanted = isWanted;
    this.countsAll =
        search.count()
            && search.scope() == Search.Scope.IN
            && search.type() == null
            && search.among() == null
            && query.where().equals(Query.EVERYTHING);
    this.selection =
        new Selection(query, countsAll ? search.withCount(false) : search, this::target);
    this.atOnce = Math.min(search.limit() + 1, MOST_AT_ONCE);
  }

  /** Has {@link #run} fail rather than examine more objects than this. */
  public void limitExamined(long most, Supplier<RuntimeException> failure) {
    mostExamined = most;
    beyondLimit = failure;
  }

  /** The set or object that the search names must be safe to read. */
  public Matches run() {
    if (search.scope() == Search.Scope.UNDER) {
      scanUnder();
      return selection.matches();
    }
    sets.checkSet(search.id());
    if (search.among() != null) {
      List<Long> possible =
          search.among().stream().filter(id -> id > 0 && id < IdSet.ID_LIMIT).toList();
      offerRest(sets.membersAmong(search.id(), IdSet.copyOf(possible)));
    } else {
      index =
          new IndexScan(sets.keys(), sets.indexesOf(search.id()).ready(), selection, this).run();
      if (index == null) {
        scanMembers();
      }
    }
    Matches found = selection.matches();
    return countsAll
        ? new Matches(
            found.ids(), found.next(), OptionalLong.of(sets.sizeOf(search.id()).members()))
        : found;
  }

  public QueryResult.Plan plan() {
    return new QueryResult.Plan(index, examined);
  }

  @Override
  public void offerRest(IdSet ids) {
    ids.removeAll(
        IdSet.range(0, Math.min(selection.firstId(), ids.previous(IdSet.ID_LIMIT - 1) + 1)));
    while (!ids.isEmpty() && !selection.isSettledInIdOrder()) {
      long[] some = ids.take(atOnce);
      atOnce = Math.min(2 * atOnce, MOST_AT_ONCE);
      records.prefetch(some);
      for (int i = 0; i < some.length && !selection.isSettledInIdOrder(); i++) {
        offer(records.content(some[i]));
      }
    }
  }

  @Override
  public void offerAll(long[] ids) {
    records.prefetch(ids);
    for (long id : ids) {
      offer(records.content(id));
    }
  }

  @Override
  public void checkWanted() {
    if (!isWanted.getAsBoolean()) {
      throw StoreException.unavailable("the query was stopped, since its caller has left");
    }
  }

  private void scanMembers() {
    sets.forEachBlock(
        search.id(),
        selection.firstId(),
        block -> {
          offerRest(IdSet.of(block.ids()));
          return !selection.isSettledInIdOrder();
        });
  }

  private void scanUnder() {
    IdSet reached =
        Scans.under(
            IdSet.of(search.id()),
            (ids, reach) -> {
              records.prefetch(ids);
              for (long id : ids) {
                ObjectRecord record = records.read(id);
                Arrays.stream(record.references()).forEach(reach);
                sets.forEachMember(id, reach);
                if (id != search.id()) {
                  offer(record.packed(records.names(), 0));
                }
              }
            });
    if (reached.contains(search.id())) {
      offer(records.content(search.id()));
    }
  }

  private void offer(StoredObject object) {
    if (++examined > mostExamined) {
      throw beyondLimit.get();
    }
    if (examined % CHECK_INTERVAL == 0) {
      checkWanted();
    }
    selection.offer(object);
  }

  private StoredObject target(long id) {
    StoredObject known = targets.get(id);
    if (known == null) {
      ObjectRecord record = records.read(id);
      if (targetBytes > MOST_TARGET_BYTES) {
        checkWanted();
        targets.clear();
        targetBytes = 0;
      }
      targetBytes += record.bytes().length;
      known = record.packed(records.names(), 0);
      targets.put(id, known);
    }
    return known;
  }
}
