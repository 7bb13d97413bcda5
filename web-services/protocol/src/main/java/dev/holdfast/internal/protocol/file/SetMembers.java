package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import java.util.Iterator;
import java.util.Map;
import java.util.NoSuchElementException;

/** Goes through the members of an indexed set, a page at a time. Not thread-safe. */
public final class SetMembers implements Iterator<Value> {
  private static final int PAGE = 4_096;

  private final Snapshot snapshot;
  private final long set;
  private long[] page;
  private int next;

  public SetMembers(Snapshot snapshot, long set) {
    this.snapshot = snapshot;
    this.set = set;
    page = snapshot.members(set, 0, PAGE);
  }

  public static boolean isSet(String type) {
    return type.equals(IndexDefinition.SET_TYPE);
  }

  /** The key for the members among a set's fields, which must not hide a field. */
  public static String keyAmong(Map<String, Value> fields) {
    String key = "members";
    while (fields.containsKey(key)) {
      key = "_" + key;
    }
    return key;
  }

  @Override
  public boolean hasNext() {
    if (next > 0 && next == page.length) {
      page = snapshot.members(set, page[next - 1] + 1, PAGE);
      next = 0;
    }
    return next < page.length;
  }

  @Override
  public Value next() {
    return Value.ref(nextId());
  }

  long nextId() {
    if (!hasNext()) {
      throw new NoSuchElementException();
    }
    return page[next++];
  }
}
