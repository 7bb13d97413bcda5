package dev.holdfast.internal.relational.sql;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** A store, and who may write it. Every write locks this row and checks its fence. */
@Entity
@Table(name = "holdfast_store")
public class StoreRow {
  @Id
  @Column(name = "store_key")
  public String key = "";

  /** Names its tables, and is never used again. */
  public long id;

  /** False while its tables are made or dropped, which H2 cannot do within a transaction. */
  public boolean ready;

  /** Chosen anew whenever the store is opened. */
  public String owner = "";

  /** Rises whenever the store is opened, recovered or dropped. */
  public long fence;
}
