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
 * The references into peers that the versions of each registered client have. This is the Union
 * Rule across services. A report names only objects, and an answer may get lost. So a reference
 * counts until the client lets go of its object, or was sent a later version and then reports that
 * it is current. The table is durable, changed in the writer, and guarded by the store's lock.
 */
public final class SentStubs {
  /** The pretend object under which a relay lists the references of its children's versions. */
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

  private final Map<String, Map<Long, Sent>> byClient = new HashMap<>();

  SentStubs(Store store) {
    store.entries().forEach(PREFIX, this::load);
  }

  private void load(String key, ByteSource in) {
    String client = key.substring(PREFIX.length(), key.lastIndexOf('/'));
    remember(client, Entries.number(key), Sent.readFrom(in));
  }

  /** Whether the table has references for a version of the object that the client was sent. */
  public boolean has(String client, long id) {
    return of(client).containsKey(id);
  }

  public boolean isEmpty() {
    return byClient.isEmpty();
  }

  /** Notes that a fetch sends a whole version. The job must be alone in its batch. */
  public void fetched(
      String client, long stamp, long id, long version, StubSet stubs, Batch batch) {
    Sent old = of(client).getOrDefault(id, Sent.NEVER);
    save(client, id, with(old, stamp, Math.max(old.newest(), version), version, stubs), batch);
  }

  /** Notes the references that the client's own commit writes. */
  public void written(
      String client, long stamp, long id, long version, StubSet stubs, Batch batch) {
    ByteSource stored = batch.entry(key(client, id));
    Sent old = stored == null ? Sent.NEVER : Sent.readFrom(stored);
    save(client, id, with(old, stamp, old.newest(), Math.max(version, old.newest()), stubs), batch);
  }

  /** Replaces the references that a relay lists for its children, unless a later list is in. */
  public void ofChildren(String client, long stamp, StubSet stubs, Batch batch) {
    if (stamp > of(client).getOrDefault(OF_CHILDREN, Sent.NEVER).stamp()) {
      save(client, OF_CHILDREN, with(Sent.NEVER, stamp, 0, 0, stubs), batch);
    }
  }

  /** Returns a relay's objects that were sent since it last listed its children's references. */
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

  /** Notes that the client has this version, although an older version was sent last. */
  public void hasNewer(String client, long id, long version, Batch batch) {
    Sent old = of(client).get(id);
    if (old != null && old.newest() < version) {
      save(client, id, new Sent(old.stamp(), version, old.versions()), batch);
    }
  }

  public void reported(String client, HoldingsReport report, IdSet held, Batch batch) {
    of(client)
        .forEach(
            (id, sent) -> {
              if (id != OF_CHILDREN && sent.stamp() <= report.stamp()) {
                Map<Value.PeerRef, Long> kept = new HashMap<>(sent.versions());
                kept.values()
                    .removeIf(
                        version ->
                            !held.contains(id) || (report.current() && version < sent.newest()));
                if (kept.isEmpty()) {
                  delete(client, id, batch);
                } else if (kept.size() < sent.versions().size()) {
                  save(client, id, new Sent(sent.stamp(), sent.newest(), kept), batch);
                }
              }
            });
  }

  public void ended(String client, Batch batch) {
    of(client).keySet().forEach(id -> delete(client, id, batch));
  }

  /** Encodes the references of a client that passes to another service. */
  public void export(String client, ByteSink out) {
    out.putUnsigned(of(client).size());
    of(client).forEach((id, sent) -> sent.writeTo(out.putUnsigned(id)));
  }

  /** Reads an export, and returns an action that stores it. */
  public Consumer<Batch> importer(String client, ByteSource in) {
    Map<Long, Sent> all = new HashMap<>();
    for (int count = in.nextCount(); count > 0; count--) {
      all.put(in.nextUnsigned(), Sent.readFrom(in));
    }
    return batch -> all.forEach((id, sent) -> save(client, id, sent, batch));
  }

  void addTo(StubSet stubs) {
    byClient
        .values()
        .forEach(all -> all.values().forEach(sent -> sent.versions().keySet().forEach(stubs::add)));
  }

  private static Sent with(Sent old, long stamp, long newest, long version, StubSet stubs) {
    Map<Value.PeerRef, Long> versions = new HashMap<>(old.versions());
    stubs.forEach(stub -> versions.merge(stub, version, Math::max));
    return new Sent(Math.max(stamp, old.stamp()), newest, versions);
  }

  private void save(String client, long id, Sent sent, Batch batch) {
    batch.putEntry(key(client, id), sent.writeTo(new ByteSink()));
    batch.onPublish(() -> remember(client, id, sent));
  }

  private void delete(String client, long id, Batch batch) {
    batch.deleteEntry(key(client, id));
    batch.onPublish(
        () ->
            byClient.computeIfPresent(
                client,
                (key, all) -> {
                  all.remove(id);
                  return all.isEmpty() ? null : all;
                }));
  }

  private void remember(String client, long id, Sent sent) {
    byClient.computeIfAbsent(client, key -> new HashMap<>()).put(id, sent);
  }

  private Map<Long, Sent> of(String client) {
    return byClient.getOrDefault(client, Map.of());
  }

  private static String key(String client, long id) {
    return Entries.key(PREFIX + client + "/", id);
  }
}
