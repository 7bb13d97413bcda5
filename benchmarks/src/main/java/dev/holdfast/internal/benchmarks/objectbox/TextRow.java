package dev.holdfast.internal.benchmarks.objectbox;

import io.objectbox.annotation.Entity;
import io.objectbox.annotation.Id;

/** An object with a text. Its links are bare ids, and 0 is none. */
@Entity
class TextRow {
  @Id(assignable = true)
  long id;

  long number;
  String text;
  long left;
  long right;

  /** ObjectBox reads faster through a constructor with every field. */
  TextRow(long id, long number, String text, long left, long right) {
    this.id = id;
    this.number = number;
    this.text = text;
    this.left = left;
    this.right = right;
  }
}
