package dev.holdfast.internal.client.offline;

import dev.holdfast.internal.client.policy.PolicyEngine;
import dev.holdfast.internal.client.session.PolicySteering;
import dev.holdfast.internal.offline.OfflineReplica;
import dev.holdfast.store.SyncStatus;
import java.util.Objects;
import java.util.concurrent.atomic.AtomicReference;

/** Gives a store's rules the properties and events of its replica, and lets them pause its sync. */
public final class ReplicaSteering {
  private ReplicaSteering() {}

  public static void attach(OfflineReplica replica, PolicySteering steering) {
    PolicyEngine engine = steering.engine();
    engine.measure("network.online", () -> replica.status().online());
    engine.measure("replica.bytes", () -> replica.status().bytes());
    engine.measure("sync.waiting", () -> replica.status().waiting());
    engine.measure("sync.setAside", () -> replica.status().setAside());
    AtomicReference<SyncStatus> last = new AtomicReference<>(replica.status());
    replica.listen(
        status -> {
          SyncStatus before = Objects.requireNonNull(last.getAndSet(status));
          if (status.problem() != null && !status.problem().equals(before.problem())) {
            engine.announce("sync.failed");
          } else if (!Objects.equals(status.lastSync(), before.lastSync())) {
            engine.announce("sync.done");
          }
          if (status.online() != before.online()) {
            engine.review();
          }
        });
    steering.controlSync(replica::pause, replica::resume);
  }
}
