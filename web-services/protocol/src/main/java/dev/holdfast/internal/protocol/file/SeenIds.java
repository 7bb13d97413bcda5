package dev.holdfast.internal.protocol.file;

import java.util.BitSet;
import java.util.HashMap;
import java.util.Map;

/** A bit for each object that has been met, in pages, since ids may lie far apart. */
public final class SeenIds {
  private static final int PAGE_IDS = 4_096;

  private final Map<Long, BitSet> pages = new HashMap<>();

  /** Notes an id, and returns whether it is new. */
  public boolean add(long id) {
    BitSet page = pages.computeIfAbsent(id / PAGE_IDS, unused -> new BitSet());
    int bit = (int) (id % PAGE_IDS);
    boolean first = !page.get(bit);
    page.set(bit);
    return first;
  }
}
