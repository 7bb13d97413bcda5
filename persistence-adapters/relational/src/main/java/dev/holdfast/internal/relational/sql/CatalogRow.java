package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.relational.CatalogTable;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** A row of the {@link CatalogTable}. */
@Entity
@Table(name = "holdfast_catalog")
public class CatalogRow {
  @Id public String name;
  public long version;
  public byte[] content;

  CatalogRow() {
    this("", 0, new byte[0]);
  }

  public CatalogRow(String name, long version, byte[] content) {
    this.name = name;
    this.version = version;
    this.content = content;
  }
}
