package dev.holdfast.internal.engine.peer;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.engine.state.Store;
import java.util.List;
import java.util.Map;
import java.util.concurrent.ConcurrentSkipListMap;
import org.jspecify.annotations.Nullable;

/** The peers that an admin has named. Any thread may read the table; the writer changes it. */
public final class PeerTable {
  public static final String PREFIX = "peer/";

  private final Map<String, Peer> byName = new ConcurrentSkipListMap<>();

  PeerTable(Store store) {
    store.entries().forEach(PREFIX, (key, in) -> put(Peer.readFrom(in)));
  }

  public @Nullable Peer find(String name) {
    return byName.get(name);
  }

  /** All peers, including the removed ones. */
  public List<Peer> all() {
    return List.copyOf(byName.values());
  }

  /** Includes the names of removed peers, since their references may still be there. */
  public List<String> namesOf(String identity) {
    return all().stream().filter(peer -> peer.identity().equals(identity)).map(Peer::name).toList();
  }

  public void save(Peer peer, Batch batch) {
    batch.putEntry(peer.key(), peer.writeTo(new ByteSink()));
    batch.onPublish(() -> put(peer));
  }

  private void put(Peer peer) {
    byName.put(peer.name(), peer);
  }
}
