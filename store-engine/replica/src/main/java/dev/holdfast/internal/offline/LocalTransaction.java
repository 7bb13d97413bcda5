package dev.holdfast.internal.offline;

import dev.holdfast.internal.engine.Fetch;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.peer.StubSet;
import dev.holdfast.internal.offline.local.LocalCopy;
import dev.holdfast.internal.offline.local.LocalMembers;
import dev.holdfast.internal.offline.local.LocalStaging;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** A snapshot of a replica, and the changes staged on it. Guarded by the replica's lock. */
final class LocalTransaction {
  private static final long MOST_IMAGE_BYTES =
      Math.min(Runtime.getRuntime().maxMemory() / 16, 64 << 20);

  private final long seq;
  private final Map<Long, LocalCopy> images = new HashMap<>();
  private final LocalStaging staging = new LocalStaging();
  private final IdSet sent = new IdSet();
  private final IdSet held = new IdSet();

  /** By set, the objects that have joined or left it since the snapshot. */
  private final Map<Long, IdSet> flipped = new HashMap<>();

  /** The references into peers in the snapshot's versions of the replaced copies. */
  private final StubSet stubs = new StubSet();

  private long imageBytes;

  LocalTransaction(long seq) {
    this.seq = seq;
  }

  long seq() {
    return seq;
  }

  LocalStaging staging() {
    return staging;
  }

  boolean wasSent(long id) {
    return sent.contains(id);
  }

  void noteFetched(Fetch fetch) {
    sent.addAll(fetch.objectIds());
    held.addAll(fetch.sent());
  }

  /** Keeps a replaced copy for this snapshot, unless the kept copies are at their limit. */
  void keep(LocalCopy old, List<Value.PeerRef> itsStubs) {
    if (old.localVersion() <= seq) {
      itsStubs.forEach(stubs::add);
    }
    if (old.localVersion() <= seq
        && imageBytes < MOST_IMAGE_BYTES
        && images.putIfAbsent(old.id(), old) == null) {
      imageBytes += old.bytes();
      Arrays.stream(old.record().references()).forEach(held::add);
    }
  }

  /** Returns the copy as of this snapshot, or null if that version was not kept. */
  @Nullable LocalCopy asOfSnapshot(LocalCopy latest) {
    return latest.localVersion() <= seq ? latest : images.get(latest.id());
  }

  void noteFlipped(long set, IdSet ids) {
    flipped.merge(set, ids, LocalMembers::differing);
  }

  /** Returns the objects that have joined or left a set since the snapshot. Not a copy. */
  IdSet flippedIn(long set) {
    return flipped.getOrDefault(set, new IdSet());
  }

  /** Returns the objects that were replaced since the snapshot, or null if not all are known. */
  @Nullable IdSet replaced() {
    return imageBytes < MOST_IMAGE_BYTES ? IdSet.copyOf(images.keySet()) : null;
  }

  void addStubsTo(StubSet all) {
    all.addAll(stubs);
    staging.addStubsTo(all);
  }

  void addHeldTo(IdSet ids) {
    flipped.values().forEach(ids::addAll);
    List.of(held, staging.created(), staging.linked()).forEach(ids::addAll);
  }
}
