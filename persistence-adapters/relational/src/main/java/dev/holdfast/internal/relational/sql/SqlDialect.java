package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.List;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;

/** The SQL and the behaviour that differ between the databases. Stateless. */
public sealed interface SqlDialect permits H2Dialect, PostgresDialect {
  /** The factory for all databases of this vendor. It has no connections of its own. */
  SessionFactory factory();

  /** The column type for up to 200 characters that are compared exactly. */
  String textType();

  String bytesType();

  /** Runs first in every transaction. */
  void afterBegin(StatelessSession session);

  /** Once this returns, the transaction would survive a power cut. */
  void afterCommit(StatelessSession session);

  boolean hasTable(StatelessSession session, String name);

  /** Keeps other processes from creating the schema until this transaction ends, if possible. */
  void lockForFirstStart(StatelessSession session);

  /** Whether the failure came from creating a table or row that another process just made. */
  boolean isDuplicate(StorageException failure);

  /** Returns false if this database may lose commits whatever its settings are. */
  boolean canBeSafe(StatelessSession session);

  /** The ways in which this database may lose commits, each worded to follow its name. */
  List<String> risks(StatelessSession session);

  /** Returns the part after FROM of a query for the first :rows keys in [:low, :high). */
  String range(ValueTable<?> table);

  Paging paging();

  /**
   * Applies a batch durably and moves the store's fence by one. Returns false for a stale claim.
   */
  boolean write(Sessions sessions, WriteClaim claim, WriteBatch batch);

  /** Ends a write that still holds the lock of a store's row; returns whether there was one. */
  boolean endStalledWrite(StatelessSession session, String storeKey);

  long sizeBytes(StatelessSession session, WriteClaim store);

  /**
   * Page sizes, which weigh the cost of a query against the cost of rows that are read in vain.
   *
   * @param firstRowsOfFew the rows in the first page of a read that is known to be short
   * @param firstRowsOfMany the rows in the first page of any other read
   * @param mostKeys the most keys that one query looks up
   */
  record Paging(int firstRowsOfFew, int firstRowsOfMany, int mostKeys) {}
}
