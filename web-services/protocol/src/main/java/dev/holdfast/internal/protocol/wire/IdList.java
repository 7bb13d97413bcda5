package dev.holdfast.internal.protocol.wire;

import java.util.AbstractList;
import java.util.RandomAccess;

/** A list that stores ids at eight bytes each, and boxes an id only on access. Immutable. */
final class IdList extends AbstractList<Long> implements RandomAccess {
  private final long[] ids;

  IdList(long[] ids) {
    this.ids = ids;
  }

  @Override
  public Long get(int index) {
    return ids[index];
  }

  @Override
  public int size() {
    return ids.length;
  }
}
