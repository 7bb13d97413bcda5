package dev.holdfast.internal.relational.sql;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** A store and its owner. Every write locks this row and checks its fence. */
@Entity
@Table(name = "holdfast_store")
public class StoreRow {
  @Id
  @Column(name = "store_key")
  public String key = "";

  /** The number in the names of the store's tables. It is never reused. */
  public long id;

  /** False while the store's tables are created or dropped, which H2 cannot do in a transaction. */
  public boolean ready;

  /** Chosen anew whenever the store is opened. */
  public String owner = "";

  /** Rises whenever the store is opened, written, recovered or dropped. */
  public long fence;
}
