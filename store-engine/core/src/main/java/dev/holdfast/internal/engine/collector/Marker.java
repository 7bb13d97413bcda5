package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.engine.state.RecordReader;
import dev.holdfast.internal.engine.state.Store;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/**
 * Traces references within a set of candidates. The objects that stay white are garbage. It needs
 * two bitmaps and no stack, and reads in id order. For one thread at a time.
 */
final class Marker {

  private final RecordReader reader;
  private final Consumer<RecordCursor> survivors;
  private final MemberWalk members;
  private final MemberWalk.Visitor ofSurvivingSets;
  private final RecordCursor cursor = new RecordCursor();

  /** The candidates that nothing is known to reach. */
  private final IdSet white;

  /** The reached objects whose references are yet to be followed. */
  private final IdSet grey = new IdSet();

  private final AtomicLong marked = new AtomicLong();

  /**
   * {@code survivors} receives each object that is found alive, and the other visitor its members.
   */
  Marker(
      IdSet candidates,
      Store store,
      Consumer<RecordCursor> survivors,
      MemberWalk.Visitor ofSurvivingSets) {
    this.members = new MemberWalk(store.sets());
    this.ofSurvivingSets = ofSurvivingSets;
    this.survivors = survivors;
    this.white = candidates;
    this.reader = store.records().reader();
    white.expandRuns();
  }

  /** Marks these objects as reached, and returns the ids that were white until now. */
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
    members.step(left, this::reachMembers);
    return hasWork();
  }

  boolean hasWork() {
    return !grey.isEmpty() || members.hasWork();
  }

  IdSet white() {
    return white;
  }

  /** The number of objects traced so far. Any thread may call it. */
  long marked() {
    return marked.get();
  }

  private void blacken(RecordCursor record) {
    grey.remove(record.id());
    survivors.accept(record);
    members.add(record.id());
    LongList targets = record.references();
    for (int i = 0; i < targets.size(); i++) {
      reach(targets.get(i));
    }
  }

  private void reachMembers(long set, long[] ids) {
    ofSurvivingSets.visit(set, ids);
    for (long id : ids) {
      reach(id);
    }
  }

  private void reach(long id) {
    if (white.remove(id)) {
      grey.add(id);
    }
  }
}
