package dev.holdfast.internal.client.sets;

import dev.holdfast.HoldfastException;
import dev.holdfast.SetQuery;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.query.TypedQuery;
import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.engine.query.CursorIds;
import dev.holdfast.internal.engine.query.Selection;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.runtime.Enhanced;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.Deque;
import java.util.List;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeSet;
import java.util.function.LongFunction;
import org.jspecify.annotations.Nullable;

/**
 * The answer to one query as of one moment of a transaction: the service's matches, merged with the
 * {@link LocalMatches}. Later changes do not show in it. The caller holds the workspace's lock.
 */
final class Answer {
  /** The local matches that are kept in order at a time. Then a new answer takes over. */
  private static final int MOST_KEPT = 1 << 16;

  /** So few matches are listed rather than counted, which spares naming each hidden member. */
  private static final int FEW_MATCHES = 64;

  /** A replica's own ids lie above this one, and a server never gets that far. */
  private static final long FIRST_REPLICA_ID = 1L << 40;

  /** Some matches, and the cursor after them, which is null at the end. */
  record Batch(List<Enhanced> matches, @Nullable String next) {}

  private final TypedQuery query;
  private final Search search;
  private final @Nullable StoredMembers stored;
  private final @Nullable LocalMatches local;

  /** The sort keys of the local matches still to come. Null before the first batch. */
  private @Nullable NavigableSet<byte[]> waiting;

  private boolean isTruncated;
  private boolean isFrozen;
  private boolean hasNewMatches;
  private @Nullable String index;
  private long examined;

  Answer(
      TypedQuery query,
      Search search,
      @Nullable StoredMembers stored,
      @Nullable LocalMatches local) {
    this.query = query;
    this.search = search;
    this.stored = stored;
    this.local = local;
  }

  SetQuery.Plan plan() {
    return new SetQuery.Plan(index, examined);
  }

  /** Whether a cursor may name a new object, and so means nothing after a commit. */
  boolean hasNewMatches() {
    return hasNewMatches;
  }

  /** Refuses a program's cursor whose id means nothing here, since it would skip members. */
  void checkCursor(String cursor) {
    Selection order =
        local != null ? local.selection() : new Selection(query.query(), search, id -> null);
    long id = order.idIn(ClientFailures.translating(() -> order.keyIn(cursor)));
    if (LocalObjects.isNew(id) && local == null) {
      throw new HoldfastException(
          "the cursor ends on a member that was not committed yet, so it was good only in its own transaction; start again");
    }
    if (!LocalObjects.isNew(id)
        && id >= FIRST_REPLICA_ID
        && (stored == null || !stored.space().session().numbering().isReplica())) {
      throw new HoldfastException(
          "the cursor is good only on the replica that gave it; start again");
    }
  }

  boolean canGive(int wanted) {
    return !isTruncated || Objects.requireNonNull(waiting).size() > wanted;
  }

  /** Makes the answer outlast the changes that the program makes between two batches. */
  void freeze() {
    if (local != null && !isFrozen) {
      local.freeze();
    }
    isFrozen = true;
  }

  long count() {
    long[] count = {0};
    if (local != null) {
      local.forEach(match -> count[0]++);
    }
    return count[0] + (stored == null ? 0 : countUnhidden(stored));
  }

  /**
   * Returns the next matches.
   *
   * @param most how many the caller may want in all, from here on
   */
  Batch next(@Nullable String after, int wanted, long most) {
    if (local == null) {
      StoredMembers members = Objects.requireNonNull(stored);
      Matches page = noted(members.query(search.withLimit(wanted).withAfter(after)));
      List<Enhanced> matches = new ArrayList<>(page.ids().size());
      page.ids().forEach(id -> matches.add(members.instance(id)));
      return new Batch(matches, page.next());
    }
    if (waiting == null) {
      waiting = localKeys(local, after, (int) Math.min(most, MOST_KEPT) + 1);
    }
    // One more than wanted tells whether there is a next page.
    Deque<byte[]> served =
        stored == null ? new ArrayDeque<>() : served(stored, local, after, wanted + 1);
    List<Enhanced> matches = new ArrayList<>();
    byte[] last = {};
    while (matches.size() < wanted && !(served.isEmpty() && waiting.isEmpty())) {
      boolean isLocal =
          served.isEmpty()
              || (!waiting.isEmpty()
                  && order(local).compare(waiting.first(), served.element()) < 0);
      last = isLocal ? Objects.requireNonNull(waiting.pollFirst()) : served.remove();
      matches.add(instance(local, local.selection().idIn(last)));
    }
    boolean hasMore = !served.isEmpty() || !waiting.isEmpty();
    return new Batch(matches, hasMore ? local.selection().cursorAfter(last) : null);
  }

  /** A replica has ids of its own, but sorts by the server's. */
  private Comparator<byte[]> order(LocalMatches locals) {
    IdNumbering ids = stored == null ? IdNumbering.SAME : stored.space().session().numbering();
    return ids.isReplica()
        ? Comparator.comparing(
            key -> CursorIds.translated(key, locals.selection(), ids::rank),
            Arrays::compareUnsigned)
        : Arrays::compareUnsigned;
  }

  private Enhanced instance(LocalMatches locals, long id) {
    return stored == null || LocalObjects.isNew(id)
        ? Objects.requireNonNull(locals.objects().instance(id))
        : stored.instance(id);
  }

  private NavigableSet<byte[]> localKeys(LocalMatches locals, @Nullable String after, int most) {
    Selection selection = locals.selection();
    byte[] start = after == null ? null : selection.keyIn(after);
    Comparator<byte[]> order = order(locals);
    TreeSet<byte[]> keys = new TreeSet<>(order);
    examined +=
        locals.forEach(
            match -> {
              byte[] key = selection.sortKey(match);
              hasNewMatches |= LocalObjects.isNew(match.id());
              if ((start == null || order.compare(key, start) > 0)
                  && keys.add(key)
                  && keys.size() > most) {
                keys.pollLast();
                isTruncated = true;
              }
            });
    return keys;
  }

  /** Returns the sort keys of the service's next matches that are not hidden. */
  private Deque<byte[]> served(
      StoredMembers members, LocalMatches locals, @Nullable String after, int wanted) {
    ObjectSpace space = members.space();
    // The service checks only the order among its own matches, not their place among local ones.
    boolean isMerged = !Objects.requireNonNull(waiting).isEmpty();
    LongFunction<StoredObject> records =
        id -> (isMerged ? space.read(id) : space.peek(id)).toStored();
    Selection order = new Selection(query.query(), search, records);
    Search start = search.withAfter(after);
    String from = isFrozen ? after : members.hiddenUpTo(start);
    Deque<byte[]> keys = new ArrayDeque<>();
    int limit = wanted;
    do {
      Search request = search.withLimit(limit).withAfter(from);
      Matches page = noted(limit == wanted ? members.query(request) : members.queryIds(request));
      for (long id : page.ids()) {
        if (keys.size() < wanted && !locals.hides(id)) {
          boolean isById = query.query().order().isEmpty();
          keys.add(order.sortKey(isById ? ObjectViews.blank(id) : records.apply(id)));
        }
      }
      from = page.next();
      if (keys.isEmpty() && from != null && !isFrozen) {
        members.noteHiddenUpTo(start, from);
      }
      limit = Math.min(2 * limit, StoredMembers.MOST_IDS);
    } while (from != null && keys.size() < wanted);
    return keys;
  }

  private long countUnhidden(StoredMembers members) {
    Search counting = search.withCount(true).withLimit(0);
    if (local == null || !local.hidesAny()) {
      return members.count(counting);
    }
    long all = members.count(counting);
    if (all > FEW_MATCHES) {
      return all - members.countAmong(counting, local.hidden());
    }
    long unhidden = 0;
    String after = null;
    do {
      Matches page = members.queryIds(search.withLimit(FEW_MATCHES).withAfter(after)).matches();
      unhidden += page.ids().stream().filter(id -> !local.hides(id)).count();
      after = page.next();
    } while (after != null);
    return unhidden;
  }

  private Matches noted(QueryResult result) {
    index = index == null ? result.plan().index() : index;
    examined += result.plan().examined();
    return result.matches();
  }
}
