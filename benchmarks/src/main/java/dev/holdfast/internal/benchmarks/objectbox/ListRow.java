package dev.holdfast.internal.benchmarks.objectbox;

import io.objectbox.annotation.Entity;
import io.objectbox.annotation.Id;

/** Like {@link TextRow}, but with a list. */
@Entity
class ListRow {
  @Id(assignable = true)
  long id;

  long number;
  long[] targets;

  ListRow(long id, long number, long[] targets) {
    this.id = id;
    this.number = number;
    this.targets = targets;
  }
}
