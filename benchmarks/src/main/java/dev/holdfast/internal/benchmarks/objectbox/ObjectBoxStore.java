package dev.holdfast.internal.benchmarks.objectbox;

import dev.holdfast.internal.benchmarks.contender.ContenderStore;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import io.objectbox.Box;
import io.objectbox.BoxStore;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.function.BiConsumer;
import java.util.function.IntFunction;

/**
 * ObjectBox in its fastest form: ids that the program assigns in ascending order, bare ids for
 * links in place of relations, and one transaction for a whole batch or traversal.
 */
public final class ObjectBoxStore implements ContenderStore {
  private static final long MOST_KILOBYTES = 64L << 20;

  private final BoxStore store;

  public ObjectBoxStore(Path directory) {
    store = open(directory);
  }

  static BoxStore open(Path directory) {
    return MyObjectBox.builder()
        .directory(directory.toFile())
        .maxSizeInKByte(MOST_KILOBYTES)
        .build();
  }

  @Override
  public void insert(Blueprint blueprint) {
    switch (blueprint.shape().content()) {
      case TEXT -> insert(blueprint, TextRow.class, i -> textRow(blueprint, i));
      case BYTES -> insert(blueprint, BytesRow.class, i -> bytesRow(blueprint, i));
      case LIST -> insert(blueprint, ListRow.class, i -> listRow(blueprint, i));
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    return switch (blueprint.shape().content()) {
      case TEXT -> traverse(blueprint, TextRow.class, ObjectBoxStore::showText);
      case BYTES -> traverse(blueprint, BytesRow.class, ObjectBoxStore::showBytes);
      case LIST -> traverse(blueprint, ListRow.class, ObjectBoxStore::showList);
    };
  }

  @Override
  public void close() {
    store.close();
  }

  private <R> void insert(Blueprint blueprint, Class<R> type, IntFunction<R> rowAt) {
    Box<R> box = store.boxFor(type);
    for (Blueprint.Batch batch : blueprint.batches()) {
      List<R> rows = new ArrayList<>(batch.to() - batch.from());
      for (int i = batch.from(); i < batch.to(); i++) {
        rows.add(rowAt.apply(i));
      }
      box.put(rows);
    }
  }

  private <R> long traverse(
      Blueprint blueprint, Class<R> type, BiConsumer<R, GraphWalk<Long>> show) {
    Box<R> box = store.boxFor(type);
    return store.callInReadTx(
        () ->
            GraphWalk.over(
                blueprint,
                blueprint.headKeys(),
                (key, walk) -> show.accept(box.get(key + 1), walk)));
  }

  private static TextRow textRow(Blueprint blueprint, int index) {
    return new TextRow(
        blueprint.key(index) + 1,
        Blueprint.number(index),
        Blueprint.text(index),
        link(blueprint, index, 0),
        link(blueprint, index, 1));
  }

  private static BytesRow bytesRow(Blueprint blueprint, int index) {
    return new BytesRow(
        blueprint.key(index) + 1, Blueprint.bytes(index), link(blueprint, index, 0));
  }

  private static ListRow listRow(Blueprint blueprint, int index) {
    long[] targets = new long[blueprint.references()];
    for (int i = 0; i < targets.length; i++) {
      targets[i] = link(blueprint, index, i);
    }
    return new ListRow(blueprint.key(index) + 1, Blueprint.number(index), targets);
  }

  /** An id is one more than its key, since ids start at 1. */
  private static long link(Blueprint blueprint, int index, int reference) {
    return blueprint.key(blueprint.target(index, reference)) + 1;
  }

  private static void showText(TextRow row, GraphWalk<Long> walk) {
    walk.visit(row.number, row.text);
    walk.follow(Blueprint.handle(row.left - 1));
    walk.follow(Blueprint.handle(row.right - 1));
  }

  private static void showBytes(BytesRow row, GraphWalk<Long> walk) {
    walk.visit(row.bytes);
    walk.follow(Blueprint.handle(row.next - 1));
  }

  private static void showList(ListRow row, GraphWalk<Long> walk) {
    walk.visit(row.number);
    for (long id : row.targets) {
      walk.follow(id - 1);
    }
  }
}
