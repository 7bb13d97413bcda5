package dev.holdfast.internal.server.peer;

import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.jdk.DaemonThreads;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.List;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.Consumer;

/** Runs each member's background work on its own threads, since a peer may be slow. Thread-safe. */
public final class FederationJobs implements AutoCloseable {
  private static final System.Logger LOG = System.getLogger(FederationJobs.class.getName());

  private static final List<Consumer<FederationMember>> JOBS =
      List.of(
          FederationMember::doUpkeep, FederationMember::searchIfDue, FederationMember::watchPeers);

  private record Turn(FederationMember member, Consumer<FederationMember> job) {}

  private final Set<Turn> busy = ConcurrentHashMap.newKeySet();
  private final ExecutorService threads =
      Executors.newCachedThreadPool(new DaemonThreads("holdfast-federation"));

  /** Starts each of the member's jobs, unless its last turn still runs. */
  public void startTurn(FederationMember member) {
    for (Consumer<FederationMember> job : JOBS) {
      Turn turn = new Turn(member, job);
      if (member.isConnected() && busy.add(turn)) {
        threads.execute(() -> run(turn));
      }
    }
  }

  /** Work under way ends by itself, as its service closes. */
  @Override
  public void close() {
    threads.shutdown();
  }

  private void run(Turn turn) {
    try {
      turn.job().accept(turn.member());
    } catch (StoreException e) {
      boolean fault = e.code() == ErrorCode.INTERNAL || e.code() == ErrorCode.CORRUPT;
      LOG.log(
          fault ? System.Logger.Level.WARNING : System.Logger.Level.DEBUG,
          "the work with other services is tried again",
          e);
    } finally {
      busy.remove(turn);
    }
  }
}
