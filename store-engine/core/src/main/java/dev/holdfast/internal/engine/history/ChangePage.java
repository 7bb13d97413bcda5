package dev.holdfast.internal.engine.history;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.past.PastBlock;
import dev.holdfast.internal.engine.past.PastVersion;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.engine.state.View;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.CommitChanges;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/** Reads one page of what a commit did. For one use. */
final class ChangePage {
  /** The first object of the page, or its first set and block. */
  private static final Pattern CURSOR = Pattern.compile("([0-9]{1,14})(?:-([0-9]{1,14}))?");

  private final Store store;
  private final LogEntry entry;
  private final View view;
  private final int limit;
  private final List<CommitChanges.Change> changes = new ArrayList<>();
  private final List<CommitChanges.Membership> members = new ArrayList<>();
  private long bytes;

  /** The view shows the state that the commit left. */
  ChangePage(Store store, LogEntry entry, View view, int limit) {
    this.store = store;
    this.entry = entry;
    this.view = view;
    this.limit = limit;
  }

  CommitChanges read(@Nullable String after) {
    Matcher cursor = CURSOR.matcher(Objects.requireNonNullElse(after, "0"));
    if (!cursor.matches()) {
      throw StoreException.invalid(
          "\"after\" is " + StoreException.quote(String.valueOf(after)) + ", which is no \"next\"");
    }
    long first = Long.parseLong(cursor.group(1));
    String next;
    if (cursor.group(2) != null) {
      next = readMembers(first, Long.parseLong(cursor.group(2)));
    } else {
      next = readObjects(first);
      next = next != null ? next : readMembers(0, 0);
    }
    return new CommitChanges(entry.toCommit(), changes, members, next);
  }

  private @Nullable String readObjects(long first) {
    IdSet ids = store.readableAmong(IdSet.union(List.of(entry.created(), entry.rewritten())));
    for (long id = ids.next(first); id >= 0; id = ids.next(id + 1)) {
      if (isFull()) {
        return Long.toString(id);
      }
      if (view.tryPin(id)) {
        add(view.read(id));
      }
    }
    return null;
  }

  private void add(ObjectRecord after) {
    ObjectRecord before =
        entry.rewritten().contains(after.id())
            ? PastVersion.load(store.entries(), after.id(), entry.seq()).record()
            : null;
    bytes += after.bytes().length + (before == null ? 0L : before.bytes().length);
    changes.add(
        new CommitChanges.Change(
            after.id(),
            store.records().type(after),
            before == null ? null : before.fields(store.names()),
            after.fields(store.names())));
  }

  private @Nullable String readMembers(long firstSet, long firstBlock) {
    for (Map.Entry<Long, IdSet> changed : entry.blocks().tailMap(firstSet, true).entrySet()) {
      long set = changed.getKey();
      IdSet blocks = view.tryPin(set) ? changed.getValue() : new IdSet();
      for (long block = blocks.next(set == firstSet ? firstBlock : 0);
          block >= 0;
          block = blocks.next(block + 1)) {
        if (isFull()) {
          return set + "-" + block;
        }
        IdSet before =
            IdSet.of(PastBlock.load(store.entries(), set, block, entry.seq()).references());
        IdSet after = IdSet.of(view.sets().blockOf(set, block).ids());
        CommitChanges.Membership difference =
            new CommitChanges.Membership(
                set,
                LongList.boxed(after.minus(before).toArray()),
                LongList.boxed(before.minus(after).toArray()));
        members.add(difference);
        bytes += 16L * (difference.added().size() + difference.removed().size());
      }
    }
    return null;
  }

  private boolean isFull() {
    return changes.size() + members.size() >= limit || bytes >= HistoryReads.PAGE_BYTES;
  }
}
