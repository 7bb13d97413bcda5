package dev.holdfast.internal.benchmarks.objectbox;

import io.objectbox.annotation.Entity;
import io.objectbox.annotation.Id;

/** Like {@link TextRow}, but with an array. */
@Entity
class BytesRow {
  @Id(assignable = true)
  long id;

  byte[] bytes;
  long next;

  BytesRow(long id, byte[] bytes, long next) {
    this.id = id;
    this.bytes = bytes;
    this.next = next;
  }
}
