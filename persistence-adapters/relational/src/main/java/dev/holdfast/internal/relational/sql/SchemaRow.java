package dev.holdfast.internal.relational.sql;

import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** The one row with the schema's version and counters. Its lock orders administrative changes. */
@Entity
@Table(name = "holdfast_schema")
public class SchemaRow {
  static final int ID = 1;

  @Id int id = ID;
  int version = Schema.VERSION;

  @Column(name = "last_store_id")
  public long lastStoreId;

  @Column(name = "catalog_version")
  public long catalogVersion;
}
