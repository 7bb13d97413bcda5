package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.util.Collection;
import java.util.Map;
import java.util.Set;
import java.util.TreeMap;
import java.util.function.Consumer;
import java.util.function.Predicate;

/** A set of objects of peers, by the peers' names. Not thread-safe. */
public final class StubSet {
  private final Map<String, IdSet> byPeer = new TreeMap<>();

  public static StubSet of(Collection<Value.PeerRef> references) {
    StubSet set = new StubSet();
    references.forEach(set::add);
    return set;
  }

  public static StubSet readFrom(ByteSource in) {
    StubSet set = new StubSet();
    for (int count = in.nextCount(); count > 0; count--) {
      set.addAll(in.nextText(), IdSet.readFrom(in));
    }
    return set;
  }

  public ByteSink writeTo(ByteSink out) {
    out.putUnsigned(byPeer.size());
    byPeer.forEach((peer, ids) -> ids.writeTo(out.putText(peer)));
    return out;
  }

  public void add(Value.PeerRef reference) {
    byPeer.computeIfAbsent(reference.peer(), peer -> new IdSet()).add(reference.id());
  }

  /** Adds the references into peers that a value has, at any depth. */
  public void addAllIn(Value value) {
    Values.forEachReference(
        value,
        reference -> {
          if (reference instanceof Value.PeerRef stub) {
            add(stub);
          }
        });
  }

  /** Adds the references into peers of the record that a cursor is at. */
  public void addThoseOf(RecordCursor record, NameDictionary names) {
    if (record.hasPeerReferences()) {
      record.peerReferences(names).forEach(this::add);
    }
  }

  public boolean contains(Value.PeerRef reference) {
    IdSet ids = byPeer.get(reference.peer());
    return ids != null && ids.contains(reference.id());
  }

  public long size() {
    return byPeer.values().stream().mapToLong(IdSet::size).sum();
  }

  public StubSet filter(Predicate<Value.PeerRef> test) {
    StubSet passed = new StubSet();
    forEach(
        stub -> {
          if (test.test(stub)) {
            passed.add(stub);
          }
        });
    return passed;
  }

  /** The form in which a report names stubs. */
  public Map<String, Collection<Long>> boxed() {
    Map<String, Collection<Long>> boxed = new TreeMap<>();
    byPeer.forEach((peer, ids) -> boxed.put(peer, ids.boxed()));
    return boxed;
  }

  public void addAll(String peer, IdSet ids) {
    if (!ids.isEmpty()) {
      byPeer.computeIfAbsent(peer, key -> new IdSet()).addAll(ids);
    }
  }

  public void addAll(StubSet other) {
    other.byPeer.forEach(this::addAll);
  }

  public StubSet minus(StubSet other) {
    StubSet rest = new StubSet();
    byPeer.forEach((peer, ids) -> rest.addAll(peer, ids.minus(other.into(peer))));
    return rest;
  }

  public boolean intersects(StubSet other) {
    return byPeer.keySet().stream()
        .anyMatch(peer -> !into(peer).intersection(other.into(peer)).isEmpty());
  }

  /** The ids in one peer. The caller must not change the set. */
  public IdSet into(String peer) {
    return byPeer.getOrDefault(peer, new IdSet());
  }

  public Set<String> peers() {
    return byPeer.keySet();
  }

  public void forEach(Consumer<Value.PeerRef> visitor) {
    byPeer.forEach((peer, ids) -> ids.forEach(id -> visitor.accept(new Value.PeerRef(peer, id))));
  }

  public boolean isEmpty() {
    return byPeer.isEmpty();
  }
}
