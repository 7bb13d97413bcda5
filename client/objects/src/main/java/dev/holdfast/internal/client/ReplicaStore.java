package dev.holdfast.internal.client;

import dev.holdfast.Difference;
import dev.holdfast.Replica;
import dev.holdfast.Subscription;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.merging.Differences;
import dev.holdfast.internal.client.session.HistoryCalls;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.client.workspace.WorkspaceStore;
import dev.holdfast.internal.offline.OfflineReplica;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.SyncStatus;
import java.time.Duration;
import java.util.List;
import java.util.Objects;
import java.util.function.Consumer;

/** A store that works on an offline replica. Thread-safe. */
final class ReplicaStore extends WorkspaceStore implements Replica {
  private final Mapping mapping;
  private final OfflineReplica replica;

  ReplicaStore(Session session, Mapping mapping, OfflineReplica replica, Duration patience) {
    super(
        session, mapping, replica::collect, new HistoryCalls(session, replica.server(), patience));
    this.mapping = mapping;
    this.replica = replica;
  }

  @Override
  public void sync() {
    run(replica::sync);
  }

  @Override
  public SyncStatus status() {
    return replica.status();
  }

  @Override
  public Subscription listen(Consumer<SyncStatus> listener) {
    return replica.listen(Objects.requireNonNull(listener))::run;
  }

  @Override
  public List<SetAsideCommit> setAside() {
    return ClientFailures.translating(replica::setAside);
  }

  @Override
  public void retry(long number) {
    run(() -> replica.retry(number));
  }

  @Override
  public void retry(long number, Resolver resolver) {
    Objects.requireNonNull(resolver);
    run(() -> replica.retry(number, resolver));
  }

  @Override
  public List<Difference> differences(long number) {
    SetAsideCommit commit = ClientFailures.translating(() -> replica.setAside(number));
    return read(workspace -> new Differences(mapping, workspace, commit).list());
  }

  @Override
  public void discard(long number) {
    run(() -> replica.discard(number));
  }

  @Override
  public void leave() {
    run(replica::leave);
    close();
  }

  private static void run(Runnable work) {
    try {
      work.run();
    } catch (CommitInDoubtException e) {
      // The commit is safe here, and the next sync finds out what became of the push.
      throw new UnavailableException(e.getMessage(), e);
    } catch (StoreException e) {
      throw ClientFailures.translate(e);
    }
  }
}
