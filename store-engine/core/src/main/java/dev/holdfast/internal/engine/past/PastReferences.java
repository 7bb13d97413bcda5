package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.store.collector.Holder;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.BiConsumer;

/**
 * What the stored {@link PastEntry past entries} refer to, by who needs them. All of it is a root.
 * A commit adds to the table, and only a whole {@link PastScan} takes anything away. It is not
 * stored, so it is unknown until the first scan. Guarded by the store's lock.
 */
public class PastReferences {
  /** The references of some entries. */
  static final class Found {
    private final Map<Holder, IdSet> ids = new LinkedHashMap<>();
    private final StubSet stubs = new StubSet();

    /** It takes no lock, since the caller has the table to itself. */
    void add(Holder holder, PastEntry entry, NameDictionary names) {
      for (long id : entry.references()) {
        ids.computeIfAbsent(holder, key -> new IdSet()).add(id);
      }
      if (entry instanceof PastVersion version) {
        version.record().peerReferences(names).forEach(stubs::add);
      }
    }

    boolean isEmpty() {
      return ids.isEmpty() && stubs.isEmpty();
    }

    void addAll(Found other) {
      other.ids.forEach(
          (holder, more) -> ids.computeIfAbsent(holder, key -> new IdSet()).addAll(more));
      stubs.addAll(other.stubs);
    }
  }

  private Found all = new Found();
  private final List<Found> scanning = new ArrayList<>();
  private boolean isKnown;

  public boolean isKnown() {
    return isKnown;
  }

  /** The visitor must neither keep nor change the sets. */
  public void forEach(BiConsumer<Holder, IdSet> visitor) {
    all.ids.forEach(visitor);
  }

  /** The references into peers; not a copy. */
  public StubSet stubs() {
    return all.stubs;
  }

  void noteKnown() {
    isKnown = true;
  }

  void add(Found written) {
    all.addAll(written);
    scanning.forEach(found -> found.addAll(written));
  }

  /** Returns a table that gets the references of the entries which commits write from now on. */
  Found beginScan() {
    Found found = new Found();
    scanning.add(found);
    return found;
  }

  void endScan(Found found, boolean isWhole) {
    int place = scanning.indexOf(found);
    if (place >= 0 && isWhole) {
      // The scans that began earlier may have met entries that are gone by now.
      scanning.subList(0, place).clear();
      all = found;
      isKnown = true;
    }
    scanning.remove(found);
  }
}
