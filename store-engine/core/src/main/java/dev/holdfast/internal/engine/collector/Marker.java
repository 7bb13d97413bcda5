package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.state.RecordReader;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Traces references within a set of candidates. What stays white is garbage. It needs two bitmaps
 * and no stack, and reads in id order. For one thread at a time.
 */
final class Marker {
  /** Is shown each object that is found alive. */
  @FunctionalInterface
  interface Observer {
    void survives(RecordCursor record);
  }

  private final RecordReader reader;
  private final Observer observer;
  private final RecordCursor cursor = new RecordCursor();

  /** Candidates that nothing is known to reach. */
  private final IdSet white;

  /** Reached, but their references are yet to be followed. */
  private final IdSet grey = new IdSet();

  private final AtomicLong marked = new AtomicLong();

  Marker(IdSet candidates, RecordReader reader, Observer observer) {
    this.observer = observer;
    this.white = candidates;
    this.reader = reader;
    white.expandRuns();
  }

  /** Takes these as reached, and returns those for which that is news. */
  IdSet shade(IdSet ids) {
    IdSet reached = ids.intersection(white);
    white.removeAll(reached);
    grey.addAll(reached);
    return reached;
  }

  /** Follows the references of at most this many objects, and returns whether more remain. */
  boolean trace(int budget) {
    int left = budget;
    for (long[] ids = grey.first(left); ids.length > 0; ids = grey.first(left)) {
      reader.moveThrough(ids, cursor, this::blacken);
      left -= ids.length;
    }
    marked.addAndGet((long) budget - left);
    return hasWork();
  }

  boolean hasWork() {
    return !grey.isEmpty();
  }

  IdSet white() {
    return white;
  }

  /** Any thread may ask. */
  long marked() {
    return marked.get();
  }

  private void blacken(RecordCursor record) {
    grey.remove(record.id());
    observer.survives(record);
    LongList targets = record.references();
    for (int i = 0; i < targets.size(); i++) {
      if (white.remove(targets.get(i))) {
        grey.add(targets.get(i));
      }
    }
  }
}
