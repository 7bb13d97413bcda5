package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.List;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;

/** What differs between the databases. Stateless. */
public sealed interface SqlDialect permits H2Dialect, PostgresDialect {
  /** The factory for all databases of this vendor. It has no connections of its own. */
  SessionFactory factory();

  /** For 200 characters, which compare equal only if they are the same. */
  String textType();

  String bytesType();

  /** Runs first in every transaction. */
  void afterBegin(StatelessSession session);

  /** Once this returns, the transaction would survive a power cut. */
  void afterCommit(StatelessSession session);

  boolean hasTable(StatelessSession session, String name);

  /** Keeps others from creating the schema until this transaction ends, as far as it can. */
  void lockForFirstStart(StatelessSession session);

  /** Whether the failure came from creating what another had just created. */
  boolean isDuplicate(StorageException failure);

  /** False if no setting of this database would keep it from losing commits. */
  boolean canBeSafe(StatelessSession session);

  /** Ways in which this database may lose commits, each as the rest of a sentence about it. */
  List<String> risks(StatelessSession session);

  /** The rest of a query after FROM, for the first :rows keys from :low and below :high. */
  String range(ValueTable<?> table);

  Paging paging();

  /**
   * Applies a batch durably, and moves the fence in the store's row by one; false if the claim is
   * stale.
   */
  boolean write(Sessions sessions, WriteClaim claim, WriteBatch batch);

  /** Ends a write that still holds the lock of a store's row; returns whether there was one. */
  boolean endStalledWrite(StatelessSession session, String storeKey);

  long sizeBytes(StatelessSession session, WriteClaim store);

  /**
   * Weighs the cost of a query against that of rows read in vain.
   *
   * @param firstRowsOfFew the first page of a read that is known to be short
   * @param firstRowsOfMany the first page of any other
   * @param mostKeys the most keys that one query looks up
   */
  record Paging(int firstRowsOfFew, int firstRowsOfMany, int mostKeys) {}
}
