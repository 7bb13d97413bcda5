package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.List;
import java.util.Map;

/**
 * The references into peers that the copies have. Writes keep it up to date, and the first scan of
 * all copies completes it. Guarded by the replica's lock.
 */
final class CopiedStubs {
  private final NameDictionary names;
  private final RecordCursor cursor = new RecordCursor();
  private final Map<Long, List<Value.PeerRef>> byCopy = new HashMap<>();
  private boolean complete;

  CopiedStubs(NameDictionary names) {
    this.names = names;
  }

  void put(LocalCopy copy) {
    if (cursor.on(copy.record()).hasPeerReferences()) {
      byCopy.put(copy.id(), cursor.peerReferences(names));
    } else {
      remove(copy.id());
    }
  }

  void remove(long id) {
    if (!byCopy.isEmpty()) {
      byCopy.remove(id);
    }
  }

  /** Takes a page of a scan that began at the lowest id. An empty page ends the scan. */
  void scanned(List<LocalCopy> page) {
    if (!complete) {
      page.forEach(this::put);
      complete = page.isEmpty();
    }
  }

  boolean isComplete() {
    return complete;
  }

  void addTo(StubSet stubs) {
    byCopy.values().forEach(references -> references.forEach(stubs::add));
  }
}
