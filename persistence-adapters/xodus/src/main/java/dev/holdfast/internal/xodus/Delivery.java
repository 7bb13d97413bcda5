package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.PersistenceManager.EntryVisitor;
import dev.holdfast.internal.store.spi.PersistenceManager.RecordVisitor;

/**
 * Stands between one read and its visitor. It hands nothing over twice, so the read can be tried
 * again, and it tells what the visitor threw from what Xodus threw. Not thread-safe.
 */
final class Delivery {
  private long lastId = -1;
  private String lastKey = "";
  private boolean inVisitor;

  RecordVisitor records(RecordVisitor visitor) {
    return (id, record) -> {
      if (id <= lastId) {
        return true;
      }
      lastId = id;
      inVisitor = true;
      boolean goOn = visitor.visit(id, record);
      inVisitor = false;
      return goOn;
    };
  }

  EntryVisitor entries(EntryVisitor visitor) {
    return (key, value) -> {
      if (key.compareTo(lastKey) <= 0) {
        return true;
      }
      lastKey = key;
      inVisitor = true;
      boolean goOn = visitor.visit(key, value);
      inVisitor = false;
      return goOn;
    };
  }

  boolean visitorThrew() {
    return inVisitor;
  }
}
