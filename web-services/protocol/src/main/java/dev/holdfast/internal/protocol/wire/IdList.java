package dev.holdfast.internal.protocol.wire;

import java.util.AbstractList;
import java.util.RandomAccess;

/** Ids that were read, at eight bytes each; they are boxed only when asked for. Immutable. */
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
