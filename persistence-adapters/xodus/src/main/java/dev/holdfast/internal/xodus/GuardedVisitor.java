package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.PersistenceManager.EntryVisitor;
import dev.holdfast.internal.store.spi.PersistenceManager.RecordVisitor;

/**
 * Wraps the visitor of one read. It delivers no value twice, so the read can be retried, and it
 * tells the visitor's exceptions from Xodus's. Not thread-safe.
 */
final class GuardedVisitor {
  private long lastId = -1;
  private String lastKey = "";
  private boolean inVisitor;

  RecordVisitor records(RecordVisitor visitor) {
    return new RecordVisitor() {
      @Override
      public boolean visit(long id, byte[] record) {
        return !enter(id) || leave(visitor.visit(id, record));
      }

      @Override
      public boolean visitShared(long id, byte[] array, int offset, int length) {
        return !enter(id) || leave(visitor.visitShared(id, array, offset, length));
      }
    };
  }

  EntryVisitor entries(EntryVisitor visitor) {
    return (key, value) -> {
      if (key.compareTo(lastKey) <= 0) {
        return true;
      }
      lastKey = key;
      inVisitor = true;
      return leave(visitor.visit(key, value));
    };
  }

  boolean visitorThrew() {
    return inVisitor;
  }

  /** Returns false for a record that was handed over already. */
  private boolean enter(long id) {
    inVisitor = id > lastId;
    lastId = Math.max(lastId, id);
    return inVisitor;
  }

  private boolean leave(boolean goOn) {
    inVisitor = false;
    return goOn;
  }
}
