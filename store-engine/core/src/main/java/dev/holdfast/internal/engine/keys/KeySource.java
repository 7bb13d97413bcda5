package dev.holdfast.internal.engine.keys;

/** One layer of a {@link KeyTable}. */
public sealed interface KeySource permits KeyRun, KeyChanges {

  /** Goes through a range that is not empty, deletions included. */
  KeyCursor scan(KeyRange range, boolean descending);
}
