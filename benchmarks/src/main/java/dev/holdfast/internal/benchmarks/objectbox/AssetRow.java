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
  long due;

  /** The period that has the due time. An index serves only equality, so ranges go by this. */
  @Index long period;

  @Index String site;
  long number;

  AssetRow(long id, String serial, long due, long period, String site, long number) {
    this.id = id;
    this.serial = serial;
    this.due = due;
    this.period = period;
    this.site = site;
    this.number = number;
  }
}
