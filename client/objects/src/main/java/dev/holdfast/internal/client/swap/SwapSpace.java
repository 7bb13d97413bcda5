package dev.holdfast.internal.client.swap;

import dev.holdfast.SwapStore;
import dev.holdfast.UnavailableException;
import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import java.io.IOException;
import java.util.Map;
import java.util.Queue;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.ConcurrentLinkedQueue;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Consumer;

/** One store's clusters in a swap store, each with its own key and a checksum. Thread-safe. */
public final class SwapSpace implements AutoCloseable {
  /** The size at which a cluster is full. */
  public static final int CLUSTER_BYTES = 256 << 10;

  private static final System.Logger LOG = System.getLogger(SwapSpace.class.getName());

  private final SwapStore store;
  private final Consumer<String> events;
  private final String prefix = "holdfast-swap-" + UUID.randomUUID() + "-";
  private final AtomicLong numbers = new AtomicLong();
  private final Map<Long, Integer> sizes = new ConcurrentHashMap<>();
  private final Queue<Long> unneeded = new ConcurrentLinkedQueue<>();

  public SwapSpace(SwapStore store, Consumer<String> events) {
    this.store = store;
    this.events = events;
  }

  public long bytes() {
    return sizes.values().stream().mapToLong(Integer::longValue).sum();
  }

  /** Stores a cluster and returns its number. Returns 0 if the swap store fails. */
  public long put(ByteSink cluster) {
    long number = numbers.incrementAndGet();
    byte[] bytes = cluster.toCheckedArray(number);
    try {
      sizes.put(number, bytes.length);
      store.put(prefix + number, bytes);
      events.accept("swap.out");
      return number;
    } catch (IOException | RuntimeException e) {
      LOG.log(System.Logger.Level.WARNING, "cannot swap objects out, so they stay in memory: " + e);
      release(number);
      return 0;
    }
  }

  public ByteSource get(long number) {
    ByteSource cluster;
    try {
      cluster = ByteSource.checked(store.get(prefix + number), number);
    } catch (IOException | RuntimeException e) {
      throw new UnavailableException(
          "cannot get objects back from the swap store; try again, or roll back: " + e, e);
    }
    if (cluster == null) {
      throw new UnavailableException(
          "the swap store gives other bytes than it was given; try again, or roll back", null);
    }
    events.accept("swap.in");
    return cluster;
  }

  /** Marks a cluster for the next {@link #tidy} to drop. Does no I/O, so any lock may be held. */
  public void release(long number) {
    unneeded.add(number);
  }

  public void tidy() {
    for (Long number; (number = unneeded.poll()) != null; ) {
      try {
        if (sizes.remove(number) != null) {
          store.drop(prefix + number);
        }
      } catch (IOException | RuntimeException e) {
        LOG.log(System.Logger.Level.DEBUG, "a cluster stays in the swap store", e);
      }
    }
  }

  @Override
  public void close() {
    unneeded.addAll(sizes.keySet());
    tidy();
  }
}
