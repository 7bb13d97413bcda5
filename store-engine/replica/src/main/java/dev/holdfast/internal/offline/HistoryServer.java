package dev.holdfast.internal.offline;

import dev.holdfast.internal.store.ForwardingService;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.history.History;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * A replica's server as the keeper of its history. The numbers and ids are the server's, which are
 * those that the program is shown. Thread-safe.
 */
final class HistoryServer extends ForwardingService {
  private final ObjectService server;
  private final OfflineReplica owner;

  HistoryServer(ObjectService server, OfflineReplica owner) {
    super(server);
    this.server = server;
    this.owner = owner;
  }

  /** Makes a call that fails with a {@link NotReplicatedException} if the server is away. */
  <T> T ask(Function<ObjectService, T> call) {
    try {
      return owner.callServer(call);
    } catch (CommitInDoubtException e) {
      throw e;
    } catch (StoreException e) {
      throw e.code() == ErrorCode.UNAVAILABLE ? new NotReplicatedException(e) : e;
    }
  }

  /** Runs a part of a sync for a call, which has had no effect yet if that fails. */
  void prepare(Runnable sync) {
    try {
      sync.run();
    } catch (StoreException e) {
      // These would be taken for the outcome of the call itself.
      throw switch (e.code()) {
        case UNAVAILABLE -> new NotReplicatedException(e);
        case CONFLICT, EXPIRED, INVALID, TOO_LARGE, OBJECT_GONE, DUPLICATE ->
            new StoreException(
                ErrorCode.UNAVAILABLE, "the replica must sync first: " + e.getMessage(), e);
        default -> e;
      };
    }
  }

  @Override
  protected <T> T forward(
      @Nullable String transaction, @Nullable String replica, Supplier<T> call) {
    return ask(unused -> call.get());
  }

  @Override
  public ServiceInfo info() {
    return ask(ObjectService::info);
  }

  @Override
  public Terms terms() {
    return ask(ObjectService::terms);
  }

  @Override
  public History history() {
    return new ReplicaHistory(this, owner);
  }

  @Override
  public void rollback(String transaction) {
    server.rollback(transaction);
  }

  @Override
  public void deregister(String replica) {
    server.deregister(replica);
  }

  @Override
  public void close() {
    // The replica owns the connection.
  }
}
