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
 * One atomic write of a replica. A batch is filled and written in one hold of the replica's lock,
 * and nothing in memory changes until the batch is durable.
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

  /** The position that this batch will store. The caller may change it. */
  public SyncPosition position() {
    return next;
  }

  /** Advances the local seq, once for each batch, and returns it as the changes' version. */
  public long seq() {
    next.localSeq = store.position().localSeq + 1;
    return next.localSeq;
  }

  /** Returns an object as this batch leaves it, or null if it is absent or only a stub. */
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

  /** Stores the type of an object that the replica has not fetched. */
  public void putStub(long id, String type) {
    put(new LocalCopy(encoder.encode(type, Map.of()).committed(id, 0), 0, true));
  }

  /** Stores the type of an object that the replica knows nothing of. */
  public void putStubIfAbsent(long id, String type) {
    if (!copies.containsKey(id) && store.copyOrStub(id) == null) {
      putStub(id, type);
    }
  }

  /** Replaces the fields of a copy. Readers are told of the change. */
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
    onPublish(() -> store.copiedStubs().put(copy));
  }

  public void delete(long id) {
    next.bytes -= bytesOf(id);
    writes.deleteRecord(id);
    onPublish(() -> store.copiedStubs().remove(id));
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

  /** The old versions of the replaced copies, which readers may have seen. */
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
