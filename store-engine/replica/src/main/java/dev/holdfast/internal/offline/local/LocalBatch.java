package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * One atomic write of a replica. It is made and written in one hold of the store's lock, and
 * nothing in memory changes until it is durable.
 */
public final class LocalBatch {
  private final LocalStore store;
  private final SyncPosition next;
  private final Draft.Encoder encoder;
  private final WriteBatch writes = new WriteBatch();
  private final Map<Long, LocalCopy> copies = new HashMap<>();
  private final Map<Long, LocalCopy> replaced = new HashMap<>();
  private final List<Runnable> onPublish = new ArrayList<>();

  LocalBatch(LocalStore store) {
    this.store = store;
    this.next = store.position().copy();
    this.encoder = Draft.Encoder.resolved(store.names());
    next.batch++;
  }

  /** To be altered. */
  public SyncPosition position() {
    return next;
  }

  /** The local version of what this changes. */
  public long seq() {
    next.localSeq = store.position().localSeq + 1;
    return next.localSeq;
  }

  /** An object as this leaves it; null if it is not here, or only as a stub. */
  public @Nullable StoredObject find(long id) {
    LocalCopy copy = copies.get(id);
    return copy == null ? store.find(id) : copy.isStub() ? null : store.decode(copy);
  }

  /** Stores an object that no reader has seen. */
  public void insert(StoredObject object, long localVersion) {
    put(
        new LocalCopy(
            encoder.encode(object.type(), object.fields()).committed(object.id(), localVersion),
            object.version(),
            false));
  }

  /** Stores what is known of an object that is not here. */
  public void putStub(long id, String type) {
    put(new LocalCopy(encoder.encode(type, Map.of()).committed(id, 0), 0, true));
  }

  /** Gives a copy other fields, which readers are told of. */
  public void replace(LocalCopy old, Map<String, Value> fields, long serverVersion) {
    replaced.put(old.id(), old);
    put(
        new LocalCopy(
            encoder.encode(old.record().type(store.names()), fields).committed(old.id(), seq()),
            serverVersion,
            false));
  }

  public void put(LocalCopy copy) {
    next.bytes += copy.bytes() - bytesOf(copy.id());
    copies.put(copy.id(), copy);
    writes.putRecord(copy.id(), copy.encode());
  }

  public void delete(long id) {
    next.bytes -= bytesOf(id);
    writes.deleteRecord(id);
  }

  public void onPublish(Runnable action) {
    onPublish.add(action);
  }

  void putEntry(String key, ByteSink content) {
    byte[] sealed = Entries.seal(key, content);
    next.bytes += sealed.length - bytesOf(key);
    writes.putEntry(key, sealed);
  }

  void deleteEntry(String key) {
    next.bytes -= bytesOf(key);
    writes.deleteEntry(key);
  }

  WriteBatch writes() {
    return writes;
  }

  /** The copies that readers may have seen, as they were. */
  Collection<LocalCopy> replaced() {
    return replaced.values();
  }

  List<Runnable> publishActions() {
    return onPublish;
  }

  private long bytesOf(long id) {
    LocalCopy old =
        copies.containsKey(id) || id >= store.position().nextId
            ? copies.get(id)
            : store.copyOrStub(id);
    return old == null ? 0 : old.bytes();
  }

  private long bytesOf(String key) {
    byte[] old =
        writes.entries().containsKey(key) || writes.deletedEntries().contains(key)
            ? writes.entries().get(key)
            : store.storage().readEntry(key);
    return old == null ? 0 : old.length;
  }
}
