package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ScratchMemory;
import dev.holdfast.internal.engine.sets.MemberDelta;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.store.Value;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.LongConsumer;
import java.util.function.LongUnaryOperator;
import java.util.function.ToLongFunction;

/**
 * A transaction's changes of membership, in order, until all their labels have ids. It spills to a
 * temporary file. Not thread-safe.
 */
final class MemberLog implements AutoCloseable {

  private final ScratchMemory log;

  MemberLog(Path scratchDirectory) {
    this.log = new ScratchMemory(scratchDirectory);
  }

  /** Returns the net changes of a change set by set. */
  static Map<Long, MemberDelta> deltasOf(
      List<MemberChange> changes, ToLongFunction<String> labels) {
    Map<Long, MemberDelta> deltas = new TreeMap<>();
    for (MemberChange change : changes) {
      MemberDelta delta =
          deltas.computeIfAbsent(idOf(change.set(), labels), set -> new MemberDelta());
      change.remove().forEach(member -> delta.remove(idOf(member, labels)));
      change.add().forEach(member -> delta.add(idOf(member, labels)));
    }
    return deltas;
  }

  boolean isEmpty() {
    return log.size() == 0;
  }

  /** {@code labels} gives an id, or a negative stand-in. */
  void add(List<MemberChange> changes, ToLongFunction<String> labels) {
    for (MemberChange change : changes) {
      put(idOf(change.set(), labels));
      for (List<Value> members : List.of(change.remove(), change.add())) {
        put(members.size());
        members.forEach(member -> put(idOf(member, labels)));
      }
    }
  }

  /** Returns the net changes by set, given the id of each stand-in. */
  Map<Long, MemberDelta> deltas(LongUnaryOperator resolver) {
    Map<Long, MemberDelta> deltas = new TreeMap<>();
    for (long at = 0; at < log.size(); ) {
      MemberDelta delta = deltas.computeIfAbsent(idAt(at, resolver), set -> new MemberDelta());
      at = readList(at + Long.BYTES, resolver, delta::remove);
      at = readList(at, resolver, delta::add);
    }
    return deltas;
  }

  @Override
  public void close() {
    log.close();
  }

  private long readList(long start, LongUnaryOperator resolver, LongConsumer visitor) {
    long end = start + (log.getLong(start) + 1) * Long.BYTES;
    for (long at = start + Long.BYTES; at < end; at += Long.BYTES) {
      visitor.accept(idAt(at, resolver));
    }
    return end;
  }

  private long idAt(long offset, LongUnaryOperator resolver) {
    long id = log.getLong(offset);
    return id < 0 ? resolver.applyAsLong(id) : id;
  }

  private void put(long number) {
    log.putLong(log.allocate(Long.BYTES), number);
  }

  private static long idOf(Value reference, ToLongFunction<String> labels) {
    return reference instanceof Value.NewRef created
        ? labels.applyAsLong(created.label())
        : ((Value.Ref) reference).id();
  }
}
