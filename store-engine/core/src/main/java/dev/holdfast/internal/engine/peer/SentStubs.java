package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.registration.StubCounts;
import java.util.HashMap;
import java.util.Map;
import java.util.function.BiFunction;
import java.util.function.LongPredicate;
import java.util.function.ObjLongConsumer;

/**
 * The references into peers that the versions of each registered client have. This is the Union
 * Rule across services. An answer may get lost, so each reference counts from when it is sent until
 * a report with that stamp or a later one shows that the client lacks it. A report shows that by
 * naming the client's stubs. Failing that, it lets go of the object, or says that the client is
 * current. The table is durable, changed in the writer, and guarded by the store's lock.
 */
public final class SentStubs {
  /** The pretend object under which a relay lists the references of its children's versions. */
  private static final long OF_CHILDREN = IdSet.ID_LIMIT;

  private static final String PREFIX = "sent-stubs/";

  /** An object's latest version, and the references into peers that it has. */
  public record Latest(long version, StubSet stubs) {}

  private final Map<String, ClientStubs> byClient = new HashMap<>();

  SentStubs(Store store) {
    store.entries().forEach(PREFIX, this::load);
  }

  private void load(String key, ByteSource in) {
    String client = key.substring(PREFIX.length(), key.lastIndexOf('/'));
    remember(client, Entries.number(key), SentObject.readStored(in));
  }

  /** Whether the table has references for a version of the object that the client was sent. */
  public boolean has(String client, long id) {
    return of(client).containsKey(id);
  }

  public boolean isEmpty() {
    return byClient.isEmpty();
  }

  public StubSet heldBy(String client) {
    ClientStubs stubs = byClient.get(client);
    return stubs == null ? new StubSet() : stubs.all();
  }

  public StubCounts counts(String client) {
    ClientStubs stubs = byClient.get(client);
    return stubs == null ? StubCounts.NONE : stubs.counts();
  }

  /** Returns the objects in the table that a client was sent after a stamp. */
  public IdSet sentAfter(String client, long stamp) {
    IdSet ids = new IdSet();
    of(client)
        .forEach(
            (id, sent) -> {
              if (id != OF_CHILDREN && sent.stamp() > stamp) {
                ids.add(id);
              }
            });
    return ids;
  }

  /** Notes that a client which is current as of this stamp has seen this commit. */
  public void noteStamp(String client, long stamp, long seq) {
    ClientStubs stubs = byClient.get(client);
    if (stubs != null) {
      stubs.noteStamp(stamp, seq);
    }
  }

  /** Notes that a fetch sends a whole version. The job must be alone in its batch. */
  public void fetched(
      String client, long stamp, long id, long version, StubSet stubs, Batch batch) {
    save(
        client,
        id,
        of(client).getOrDefault(id, SentObject.NEVER).fetched(stamp, version, stubs),
        batch);
  }

  /** Notes references that the client has without a fetch, as those that its own commit writes. */
  public void add(String client, long stamp, long id, StubSet stubs, Batch batch) {
    ByteSource stored = batch.entry(key(client, id));
    SentObject old = stored == null ? SentObject.NEVER : SentObject.readStored(stored);
    save(client, id, old.with(stamp, batch.seq(), stubs), batch);
  }

  /** Replaces the references that a relay lists for its children, unless a later list is in. */
  public void ofChildren(String client, long stamp, StubSet stubs, Batch batch) {
    if (stamp > of(client).getOrDefault(OF_CHILDREN, SentObject.NEVER).stamp()) {
      save(client, OF_CHILDREN, SentObject.NEVER.with(stamp, 0, stubs), batch);
    }
  }

  /** Takes a report that says of stubs only which objects the client holds. */
  public void keepHeld(String client, long stamp, IdSet held, Batch batch) {
    change(
        client,
        id -> !held.contains(id),
        (id, sent) -> sent.without(stamp, (stub, use) -> true),
        batch);
  }

  /**
   * Takes the report of a client that is current. It lacks what was cut before it got the stamp.
   *
   * @param latest some of the held objects, as they were after the stamp was given
   */
  public void keepCurrent(
      String client, long stamp, IdSet held, Map<Long, Latest> latest, Batch batch) {
    ClientStubs stubs = byClient.get(client);
    long seq = stubs == null ? 0 : stubs.seqAt(stamp);
    change(
        client,
        id -> true,
        (id, sent) -> {
          Latest now = latest.get(id);
          long newest = sent.stamp() <= stamp ? sent.newest() : 0;
          return (now == null ? sent : sent.comparedWith(stamp, now))
              .without(
                  stamp,
                  (stub, use) ->
                      !held.contains(id) || use.cutBy() <= seq || use.version() < newest);
        },
        batch);
  }

  /** Takes a report that names the client's stubs. One may outlive the object that it came in. */
  public void keepNamed(String client, long stamp, IdSet held, NamedStubs named, Batch batch) {
    StubSet kept = new StubSet();
    change(
        client,
        held::contains,
        (id, sent) -> {
          SentObject rest = sent.without(stamp, (stub, use) -> !named.contains(stub));
          rest.uses().keySet().forEach(kept::add);
          return rest;
        },
        batch);
    // One entry for a stub is enough, however many of the released objects had it.
    change(
        client,
        id -> !held.contains(id),
        (id, sent) -> {
          SentObject rest =
              sent.without(stamp, (stub, use) -> !named.contains(stub) || kept.contains(stub));
          rest.uses().keySet().forEach(kept::add);
          return rest;
        },
        batch);
  }

  /** Notes a list of stubs for {@link #counts}, once the changes that it caused are published. */
  public void noteList(String client, NamedStubs named, boolean hasNewStamp) {
    ClientStubs stubs = byClient.get(client);
    if (stubs != null) {
      stubs.noteList(named, hasNewStamp);
    }
  }

  public void ended(String client, Batch batch) {
    of(client).keySet().forEach(id -> delete(client, id, batch));
  }

  /** Encodes the references of a client that passes to another service. */
  public void export(String client, ByteSink out) {
    out.putUnsigned(of(client).size());
    of(client).forEach((id, sent) -> sent.writePlain(out.putUnsigned(id)));
  }

  /**
   * Reads an export, and returns an action that adds it to what the client has here, under a stamp
   * of this service. The exported stamps cannot be compared with those of the reports here.
   */
  public ObjLongConsumer<Batch> importer(String client, ByteSource in) {
    Map<Long, SentObject> all = new HashMap<>();
    for (int count = in.nextCount(); count > 0; count--) {
      all.put(in.nextUnsigned(), SentObject.readPlain(in));
    }
    return (batch, stamp) ->
        all.forEach(
            (id, sent) ->
                save(
                    client,
                    id,
                    of(client).getOrDefault(id, SentObject.NEVER).joined(sent, stamp),
                    batch));
  }

  void addTo(StubSet stubs) {
    byClient.values().forEach(each -> each.addTo(stubs));
  }

  private void change(
      String client,
      LongPredicate which,
      BiFunction<Long, SentObject, SentObject> change,
      Batch batch) {
    of(client)
        .forEach(
            (id, sent) -> {
              if (id != OF_CHILDREN && which.test(id)) {
                SentObject next = change.apply(id, sent);
                if (next.uses().isEmpty()) {
                  delete(client, id, batch);
                } else if (!next.equals(sent)) {
                  save(client, id, next, batch);
                }
              }
            });
  }

  private void save(String client, long id, SentObject sent, Batch batch) {
    batch.putEntry(key(client, id), sent.stored());
    batch.onPublish(() -> remember(client, id, sent));
  }

  private void delete(String client, long id, Batch batch) {
    batch.deleteEntry(key(client, id));
    batch.onPublish(
        () ->
            byClient.computeIfPresent(
                client,
                (key, stubs) -> {
                  stubs.remove(id);
                  return stubs.objects().isEmpty() ? null : stubs;
                }));
  }

  private void remember(String client, long id, SentObject sent) {
    byClient.computeIfAbsent(client, key -> new ClientStubs()).put(id, sent);
  }

  private Map<Long, SentObject> of(String client) {
    ClientStubs stubs = byClient.get(client);
    return stubs == null ? Map.of() : stubs.objects();
  }

  private static String key(String client, long id) {
    return Entries.key(PREFIX + client + "/", id);
  }
}
