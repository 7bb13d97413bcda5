package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.server.node.Lease;
import dev.holdfast.internal.server.node.LeasedStorage;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.List;
import java.util.function.Supplier;

/** Keeps stores in the operator's database, and uses them under this node's lease. Thread-safe. */
public record DatabaseKind(Supplier<RelationalDatabase> database, NodeLeaseKeeper leaseKeeper)
    implements StorageKind {
  public static final String NAME = "database";

  @Override
  public String name() {
    return NAME;
  }

  @Override
  public PersistenceManager create(String key) {
    Lease lease = leaseKeeper.lease();
    return new LeasedStorage(database.get().createStore(key), lease);
  }

  @Override
  public PersistenceManager open(String key) {
    Lease lease = leaseKeeper.lease();
    return new LeasedStorage(database.get().openStore(key, lease.run()), lease);
  }

  @Override
  public void destroy(String key) {
    database.get().dropStore(key);
  }

  @Override
  public List<String> keys() {
    return database.get().storeKeys();
  }

  @Override
  public void checkUsable() {
    leaseKeeper.lease().check();
  }
}
