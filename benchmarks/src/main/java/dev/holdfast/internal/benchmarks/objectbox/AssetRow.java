package dev.holdfast.internal.benchmarks.objectbox;

import io.objectbox.annotation.Entity;
import io.objectbox.annotation.Id;
import io.objectbox.annotation.Index;
import io.objectbox.annotation.Unique;

/** An asset. ObjectBox has no type for an instant, so the due time is in milliseconds. */
@Entity
class AssetRow {
  @Id long id;
  @Unique String serial;
  @Index long due;
  @Index String site;
  long number;

  AssetRow(long id, String serial, long due, String site, long number) {
    this.id = id;
    this.serial = serial;
    this.due = due;
    this.site = site;
    this.number = number;
  }
}
