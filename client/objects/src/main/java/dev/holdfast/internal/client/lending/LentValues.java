package dev.holdfast.internal.client.lending;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import java.lang.ref.Reference;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A store's table of lent values, with one share for each workspace. While any {@code write} runs,
 * the values are kept alive until it has compared them, so that the JVM's collector has no say in
 * what is stored. Thread-safe.
 */
public final class LentValues {
  /** The approximate heap size of a row and its loan. */
  private static final int ROW_BYTES = 320;

  private static final int FEWEST_WORTH_COLLECTING = 50_000;

  /** The JVM collects about this much heap in the time that a write spends on one row. */
  private static final int HEAP_BYTES_PER_COMPARISON = 512;

  private final Encoder references;
  private final long mostBytes;
  private final List<Loans> shares = new CopyOnWriteArrayList<>();
  private final List<RunningWrite> writes = new CopyOnWriteArrayList<>();
  private final AtomicLong rows = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();

  /** The number of writes that may still change a value before they compare the values. */
  private final AtomicInteger pinning = new AtomicInteger();

  /** The size of the values that the program itself kept alive, when last measured. */
  private volatile long keptBytes;

  private volatile long keptRows;
  private volatile boolean refuses;

  /** The number of rows that writes have compared since the JVM was last asked to collect. */
  private final AtomicLong compared = new AtomicLong();

  private volatile long costFactor = 1;

  /**
   * @param references encodes a reference alike, whichever workspace its instance belongs to
   * @param mostBytes bounds the heap of the rows, and also of the values that only this table keeps
   */
  public LentValues(Encoder references, long mostBytes) {
    this.references = references;
    this.mostBytes = mostBytes;
  }

  /** Adds a share for a new workspace. The share outlasts the workspace while it has rows. */
  public synchronized Loans newShare(Object workspace, boolean longLived) {
    shares.removeIf(Loans::isObsolete);
    Loans share = new Loans(this, workspace, longLived);
    shares.add(share);
    if (isPinned()) {
      share.pin();
    }
    return share;
  }

  /** Registers a {@code write} that begins on this thread. */
  public RunningWrite beginWrite(Loans own) {
    RunningWrite write = new RunningWrite(this);
    writes.add(write);
    UnstorableChanges.excuseOpenTransactions(own);
    return write;
  }

  /** Returns null outside a {@code write}. */
  public @Nullable RunningWrite writeOnThisThread() {
    for (RunningWrite write : writes) {
      if (write.isOnThisThread()) {
        return write;
      }
    }
    return null;
  }

  /** Returns a test for the values that some of the workspaces have lent by now. */
  public Predicate<Object> lentBy(Predicate<@Nullable Object> workspaces) {
    List<Loans> some =
        shares.stream()
            .filter(it -> workspaces.test(it.workspace()) && it.livingCount() > 0)
            .toList();
    return some.isEmpty() ? value -> false : value -> some.stream().anyMatch(it -> it.has(value));
  }

  /** Whether {@link #makeRoom} has something to do. Fast. */
  public boolean isFull(boolean forWrite) {
    long mostRows = mostBytes / ROW_BYTES;
    long excusedRows =
        !forWrite ? keptRows : refuses ? -mostRows / 4 : Math.max(keptRows - mostRows * 3 / 4, 0);
    return (forWrite || isPinned())
        && (bytes.get() - keptBytes > mostBytes || rows.get() - excusedRows > mostRows);
  }

  /**
   * Finds out which of the unchanged values the program has dropped.
   *
   * @throws HoldfastException for a write, if the program keeps more than the table can hold
   */
  public void makeRoom(Loans own, boolean forWrite) {
    shares.forEach(Loans::livingCount);
    keptRows = Math.min(keptRows, rows.get());
    if (!isFull(forWrite)) {
      return;
    }
    List<Loans> idle =
        shares.stream().filter(it -> it == own || it.writer() == 0 || it.isWrittenHere()).toList();
    List<List<Object>> changed = idle.stream().map(Loans::unpinUnchanged).toList();
    try {
      // The last step before a refusal: nothing else tells what the program has dropped.
      System.gc();
      synchronized (this) {
        idle.forEach(Loans::pin);
        unpinIfIdle();
      }
    } finally {
      Reference.reachabilityFence(changed);
    }
    keptBytes = bytes.get();
    keptRows = rows.get();
    // Skip the writes of other threads, since the values that they keep alive may be garbage.
    long programsRows = idle.stream().mapToLong(Loans::livingCount).sum();
    refuses = programsRows > mostBytes / ROW_BYTES * 3 / 4;
    if (forWrite && refuses) {
      throw tooMany(own, programsRows);
    }
  }

  /**
   * Called before a write. The JVM may take long to find that values were dropped, and each write
   * compares them until then. Asks for a collection once comparing has cost about as much.
   */
  public void dropGarbageIfWorthwhile() {
    long count = rows.get();
    if (count < FEWEST_WORTH_COLLECTING || isPinned()) {
      return;
    }
    Runtime jvm = Runtime.getRuntime();
    long cost = (jvm.totalMemory() - jvm.freeMemory()) / HEAP_BYTES_PER_COMPARISON;
    if (compared.addAndGet(count) / costFactor > cost) {
      compared.set(0);
      System.gc();
      shares.forEach(Loans::livingCount);
      // If the program keeps the values, collecting does not help.
      costFactor = rows.get() > count / 2 ? 2 * costFactor : 1;
    }
  }

  Encoder references() {
    return references;
  }

  List<Loans> shares() {
    return shares;
  }

  List<RunningWrite> writes() {
    return writes;
  }

  boolean isPinned() {
    return pinning.get() > 0;
  }

  synchronized void addPinning(int more) {
    pinning.addAndGet(more);
    if (more > 0) {
      shares.forEach(Loans::pin);
    }
    unpinIfIdle();
  }

  void count(int moreRows, long moreBytes) {
    if (moreRows != 0) {
      rows.addAndGet(moreRows);
    }
    if (bytes.addAndGet(moreBytes) < keptBytes) {
      keptBytes = bytes.get();
    }
  }

  private void unpinIfIdle() {
    if (pinning.get() == 0) {
      shares.forEach(Loans::unpin);
    }
  }

  private HoldfastException tooMany(Loans own, long count) {
    String example =
        Stream.concat(Stream.of(own), shares.stream())
            .flatMap(share -> share.example().stream())
            .findFirst()
            .map(loan -> ", such as that of " + loan)
            .orElse("");
    return new HoldfastException(
        ("the program keeps %d arrays, converted values or collections of stored objects%s, and"
                + " every write must compare them; nothing was committed, so drop them, keep"
                + " copies instead, or give the JVM more heap")
            .formatted(count, example));
  }
}
