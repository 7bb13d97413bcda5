package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.store.registration.StubCounts;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import org.jspecify.annotations.Nullable;

/** One client's part of {@link SentStubs}, in memory. Guarded by the store's lock. */
final class ClientStubs {
  private static final int MOST_STAMPS = 256;

  private final Map<Long, SentObject> objects = new HashMap<>();

  /** The service's commit at some of the client's stamps. A gap only delays a release. */
  private final NavigableMap<Long, Long> seqByStamp = new TreeMap<>();

  /** Those of the stubs that the client's last list named. */
  private StubSet named = new StubSet();

  private @Nullable StubCounts counts;

  /** The caller must not change the map. */
  Map<Long, SentObject> objects() {
    return objects;
  }

  void put(long id, SentObject sent) {
    objects.put(id, sent);
    counts = null;
  }

  void remove(long id) {
    objects.remove(id);
    counts = null;
  }

  void addTo(StubSet stubs) {
    objects.values().forEach(sent -> sent.uses().keySet().forEach(stubs::add));
  }

  StubSet all() {
    StubSet all = new StubSet();
    addTo(all);
    return all;
  }

  StubCounts counts() {
    if (counts == null) {
      StubSet all = all();
      counts = new StubCounts(all.size(), all.minus(named).size());
    }
    return counts;
  }

  /** Of two lists with one stamp either may be the later, so only what both name counts. */
  void noteList(NamedStubs list, boolean hasNewStamp) {
    named = (hasNewStamp ? all() : named).filter(list::contains);
    counts = null;
  }

  void noteStamp(long stamp, long seq) {
    seqByStamp.put(stamp, seq);
    if (seqByStamp.size() > MOST_STAMPS) {
      // Thin out the older half, since a client usually reports one of its latest stamps.
      List<Long> stamps = List.copyOf(seqByStamp.keySet());
      for (int i = 1; i < MOST_STAMPS / 2; i += 2) {
        seqByStamp.remove(stamps.get(i));
      }
    }
  }

  /** Returns a commit that the service had reached when it gave a stamp. */
  long seqAt(long stamp) {
    Map.Entry<Long, Long> known = seqByStamp.floorEntry(stamp);
    return known == null ? 0 : known.getValue();
  }
}
