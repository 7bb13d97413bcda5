package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.OptionalLong;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Reads one page of the feed of memberships. The blocks tell when they changed, so it needs no log.
 */
public final class MemberFeed {

  private static final int PAGE_MEMBERS = 1 << 16;

  /** A range counts as so many members, so that a page of empty ranges is bounded too. */
  private static final int RANGE_WEIGHT = 8;

  private static final Pattern CURSOR = Pattern.compile("([0-9]{1,15})-([0-9]{1,15})");

  private final List<Members.Range> ranges = new ArrayList<>();
  private final IdSet sent = new IdSet();
  private int weight;
  private @Nullable String next;

  /** {@code sets} has those of the request that are safe to read. */
  public MemberFeed(SetTable table, IdSet sets, MembersRequest request) {
    long firstSet = 0;
    long firstId = 0;
    if (request.after() != null) {
      Matcher cursor = CURSOR.matcher(request.after());
      if (!cursor.matches()) {
        throw StoreException.invalid(
            "\"after\" is " + StoreException.quote(request.after()) + ", which is no \"next\"");
      }
      firstSet = Math.min(Long.parseLong(cursor.group(1)), IdSet.ID_LIMIT - 1);
      firstId = Long.parseLong(cursor.group(2));
    }
    for (long set = sets.next(firstSet); set >= 0 && next == null; set = sets.next(set + 1)) {
      sent.add(set);
      if (table.sizeOf(set).seq() > request.since()) {
        long current = set;
        table.forEachBlock(
            set,
            set == firstSet ? firstId : 0,
            block -> block.seq() <= request.since() || add(current, block));
      }
    }
  }

  /** The sets and members that the page names; not a copy. */
  public IdSet sent() {
    return sent;
  }

  public Members page(long seq, OptionalLong stamp) {
    return new Members(seq, stamp, ranges, next);
  }

  private boolean add(long set, MemberBlock block) {
    if (weight >= PAGE_MEMBERS) {
      next = set + "-" + block.firstId();
      return false;
    }
    long[] members = block.ids();
    Arrays.stream(members).forEach(sent::add);
    ranges.add(new Members.Range(set, block.firstId(), block.endId(), LongList.boxed(members)));
    weight += RANGE_WEIGHT + members.length;
    return true;
  }
}
