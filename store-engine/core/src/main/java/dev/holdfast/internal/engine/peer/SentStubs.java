package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;

/**
 * The Union Rule across the border: what the versions that each replica has refer to in peers. A
 * report names only objects, so a reference counts until the replica lets go of its object, or was
 * sent a later version and then reports that it is current: the answer may have been lost. All of
 * it is durable. Guarded by the store's lock; changed in the writer.
 */
public final class SentStubs {
  /** Stands for the object whose references a relay names itself, for its children's versions. */
  public static final long OF_CHILDREN = IdSet.ID_LIMIT;

  private static final String PREFIX = "sent-stubs/";

  /**
   * @param stamp when the object was last sent
   * @param newest the latest version that was sent whole
   * @param versions the latest version that had each reference
   */
  private record Sent(long stamp, long newest, Map<Value.PeerRef, Long> versions) {
    static final Sent NEVER = new Sent(0, 0, Map.of());

    static Sent readFrom(ByteSource in) {
      Sent sent = new Sent(in.nextUnsigned(), in.nextUnsigned(), new HashMap<>());
      for (int count = in.nextCount(); count > 0; count--) {
        sent.versions.put(new Value.PeerRef(in.nextText(), in.nextUnsigned()), in.nextUnsigned());
      }
      return sent;
    }

    ByteSink writeTo(ByteSink out) {
      out.putUnsigned(stamp).putUnsigned(newest).putUnsigned(versions.size());
      versions.forEach(
          (stub, version) -> out.putText(stub.peer()).putUnsigned(stub.id()).putUnsigned(version));
      return out;
    }
  }

  private final Map<String, Map<Long, Sent>> byReplica = new HashMap<>();

  SentStubs(Store store) {
    store
        .entries()
        .forEach(
            PREFIX,
            (key, in) ->
                remember(
                    key.substring(PREFIX.length(), key.lastIndexOf('/')),
                    Entries.number(key),
                    Sent.readFrom(in)));
  }

  /** Whether an earlier version of the object counts for the replica. */
  public boolean has(String replica, long id) {
    return of(replica).containsKey(id);
  }

  public boolean isEmpty() {
    return byReplica.isEmpty();
  }

  /** A fetch sends a whole version. The job must be alone in its batch. */
  public void fetched(
      String replica, long stamp, long id, long version, StubSet stubs, Batch batch) {
    Sent old = of(replica).getOrDefault(id, Sent.NEVER);
    save(replica, id, with(old, stamp, Math.max(old.newest(), version), version, stubs), batch);
  }

  /** The replica's own commit writes references. */
  public void written(
      String replica, long stamp, long id, long version, StubSet stubs, Batch batch) {
    ByteSource stored = batch.entry(key(replica, id));
    Sent old = stored == null ? Sent.NEVER : Sent.readFrom(stored);
    save(
        replica, id, with(old, stamp, old.newest(), Math.max(version, old.newest()), stubs), batch);
  }

  /** Replaces what a relay has named for its children, unless it has named something since. */
  public void ofChildren(String replica, long stamp, StubSet stubs, Batch batch) {
    if (stamp > of(replica).getOrDefault(OF_CHILDREN, Sent.NEVER).stamp()) {
      save(replica, OF_CHILDREN, with(Sent.NEVER, stamp, 0, 0, stubs), batch);
    }
  }

  /** The objects that count for a relay, and were sent since it last named its children's. */
  public IdSet sentSinceLastReport(String relay) {
    long reported = of(relay).getOrDefault(OF_CHILDREN, Sent.NEVER).stamp();
    IdSet ids = new IdSet();
    of(relay)
        .forEach(
            (id, sent) -> {
              if (sent.stamp() > reported) {
                ids.add(id);
              }
            });
    return ids;
  }

  /** The replica has this version, though an older one was sent last. */
  public void hasNewer(String replica, long id, long version, Batch batch) {
    Sent old = of(replica).get(id);
    if (old != null && old.newest() < version) {
      save(replica, id, new Sent(old.stamp(), version, old.versions()), batch);
    }
  }

  public void reported(String replica, HoldingsReport report, IdSet held, Batch batch) {
    of(replica)
        .forEach(
            (id, sent) -> {
              if (id != OF_CHILDREN && sent.stamp() <= report.stamp()) {
                Map<Value.PeerRef, Long> kept = new HashMap<>(sent.versions());
                kept.values()
                    .removeIf(
                        version ->
                            !held.contains(id) || (report.current() && version < sent.newest()));
                if (kept.isEmpty()) {
                  delete(replica, id, batch);
                } else if (kept.size() < sent.versions().size()) {
                  save(replica, id, new Sent(sent.stamp(), sent.newest(), kept), batch);
                }
              }
            });
  }

  public void ended(String replica, Batch batch) {
    of(replica).keySet().forEach(id -> delete(replica, id, batch));
  }

  /** For a replica that passes to another service. */
  public void export(String replica, ByteSink out) {
    out.putUnsigned(of(replica).size());
    of(replica).forEach((id, sent) -> sent.writeTo(out.putUnsigned(id)));
  }

  /** Reads an export, and returns what stores it. */
  public Consumer<Batch> importer(String replica, ByteSource in) {
    Map<Long, Sent> all = new HashMap<>();
    for (int count = in.nextCount(); count > 0; count--) {
      all.put(in.nextUnsigned(), Sent.readFrom(in));
    }
    return batch -> all.forEach((id, sent) -> save(replica, id, sent, batch));
  }

  void addTo(StubSet stubs) {
    byReplica
        .values()
        .forEach(all -> all.values().forEach(sent -> sent.versions().keySet().forEach(stubs::add)));
  }

  private static Sent with(Sent old, long stamp, long newest, long version, StubSet stubs) {
    Map<Value.PeerRef, Long> versions = new HashMap<>(old.versions());
    stubs.forEach(stub -> versions.merge(stub, version, Math::max));
    return new Sent(Math.max(stamp, old.stamp()), newest, versions);
  }

  private void save(String replica, long id, Sent sent, Batch batch) {
    batch.putEntry(key(replica, id), sent.writeTo(new ByteSink()));
    batch.onPublish(() -> remember(replica, id, sent));
  }

  private void delete(String replica, long id, Batch batch) {
    batch.deleteEntry(key(replica, id));
    batch.onPublish(
        () ->
            byReplica.computeIfPresent(
                replica,
                (key, all) -> {
                  all.remove(id);
                  return all.isEmpty() ? null : all;
                }));
  }

  private void remember(String replica, long id, Sent sent) {
    byReplica.computeIfAbsent(replica, key -> new HashMap<>()).put(id, sent);
  }

  private Map<Long, Sent> of(String replica) {
    return byReplica.getOrDefault(replica, Map.of());
  }

  private static String key(String replica, long id) {
    return Entries.key(PREFIX + replica + "/", id);
  }
}
