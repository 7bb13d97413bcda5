package dev.holdfast.internal.benchmarks.trial;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import dev.holdfast.internal.benchmarks.contender.Node;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import java.util.ArrayList;
import java.util.List;
import java.util.Locale;
import java.util.function.BooleanSupplier;
import java.util.stream.IntStream;

/** A client that cycles through its part of a list, ten pages a transaction. Not thread-safe. */
final class ListClient {
  private static final int TRANSACTION_OBJECTS = 10 * EngineStore.PAGE_OBJECTS;

  /** Whether the client also updates one object on each page. */
  enum Access {
    READ_ONLY,
    READ_WRITE;

    @Override
    public String toString() {
      return name().toLowerCase(Locale.ROOT).replace('_', '-');
    }
  }

  /** A transaction's first object, and the right sum of its texts' hashes. */
  private record Stretch(long firstId, long checksum) {}

  private final Holdfast store;
  private final Access access;
  private final int length;
  private final List<Stretch> stretches = new ArrayList<>();
  private int transactions;

  /** The client's part is the positions {@code from} to {@code to} of the whole list's ids. */
  ListClient(Holdfast store, Access access, long[] ids, int from, int to) {
    this.store = store;
    this.access = access;
    this.length = Math.min(TRANSACTION_OBJECTS, to - from);
    for (int first = from; first + length <= to; first += length) {
      long sum =
          IntStream.range(first, first + length).mapToLong(i -> Blueprint.text(i).hashCode()).sum();
      stretches.add(new Stretch(ids[first], sum));
    }
  }

  /** Returns how long each transaction took, in milliseconds. */
  List<Double> runUntil(BooleanSupplier done) {
    List<Double> millis = new ArrayList<>();
    do {
      Stretch stretch = stretches.get(transactions++ % stretches.size());
      long start = System.nanoTime();
      long sum =
          access == Access.READ_ONLY
              ? store.read(workspace -> walk(workspace, stretch))
              : store.writeAndGet(workspace -> walk(workspace, stretch));
      millis.add((System.nanoTime() - start) / 1e6);
      Bench.check("a client's transaction", stretch.checksum(), sum);
    } while (!done.getAsBoolean());
    return millis;
  }

  /** Returns the total that this client has added to the list's numbers. */
  long updates() {
    int pages = (length + EngineStore.PAGE_OBJECTS - 1) / EngineStore.PAGE_OBJECTS;
    return access == Access.READ_ONLY ? 0 : (long) transactions * pages;
  }

  private long walk(Workspace workspace, Stretch stretch) {
    long sum = 0;
    Node node = workspace.find(stretch.firstId(), Node.class);
    for (int i = 0; i < length && node != null; i++, node = node.left) {
      sum += node.text.hashCode();
      if (access == Access.READ_WRITE && i % EngineStore.PAGE_OBJECTS == 0) {
        node.number++;
      }
    }
    return sum;
  }
}
