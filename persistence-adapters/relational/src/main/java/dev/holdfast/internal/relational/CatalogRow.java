package dev.holdfast.internal.relational;

import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Table;

/** A row of the {@link CatalogTable}. */
@Entity
@Table(name = "holdfast_catalog")
class CatalogRow {
  @Id String name;
  long version;
  byte[] content;

  CatalogRow() {
    this("", 0, new byte[0]);
  }

  CatalogRow(String name, long version, byte[] content) {
    this.name = name;
    this.version = version;
    this.content = content;
  }
}
