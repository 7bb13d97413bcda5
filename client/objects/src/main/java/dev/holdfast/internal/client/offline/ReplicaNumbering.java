package dev.holdfast.internal.client.offline;

import dev.holdfast.internal.client.session.IdNumbering;
import dev.holdfast.internal.offline.OfflineReplica;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** The ids of a replica. The replica needs them to merge, so it is attached later. Thread-safe. */
public final class ReplicaNumbering implements IdNumbering {
  private volatile @Nullable OfflineReplica replica;

  public void follow(OfflineReplica opened) {
    replica = opened;
  }

  @Override
  public boolean isReplica() {
    return true;
  }

  @Override
  public boolean knowsRoots() {
    return replica().hasSynced();
  }

  @Override
  public boolean isOnServer(long id) {
    return replica().ids().isOnServer(id);
  }

  @Override
  public long shown(long id) {
    return replica().ids().shown(id);
  }

  @Override
  public long fromShown(long shown) {
    return replica().ids().fromShown(shown);
  }

  @Override
  public long rank(long id) {
    return replica().ids().toRank(id);
  }

  private OfflineReplica replica() {
    return Objects.requireNonNull(replica);
  }
}
