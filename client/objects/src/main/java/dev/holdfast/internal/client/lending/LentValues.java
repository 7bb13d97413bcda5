package dev.holdfast.internal.client.lending;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import java.lang.ref.Reference;
import java.util.List;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A store's table of lent values, with one share for each workspace. While any {@code write} runs,
 * the values are kept alive until it has compared them, so that the JVM's collector has no say in
 * what is stored. Thread-safe.
 */
public final class LentValues {
  /** About what a row and its loan take. */
  private static final int ROW_BYTES = 320;

  private static final int FEWEST_WORTH_COLLECTING = 50_000;

  /** The JVM collects about so much heap in the time that a write spends on one row. */
  private static final int HEAP_BYTES_PER_COMPARISON = 512;

  private final Encoder references;
  private final long mostBytes;
  private final List<Loans> shares = new CopyOnWriteArrayList<>();
  private final List<RunningWrite> writes = new CopyOnWriteArrayList<>();
  private final AtomicLong rows = new AtomicLong();
  private final AtomicLong bytes = new AtomicLong();

  /** The writes that may still change a value before they compare them. */
  private final AtomicInteger pinning = new AtomicInteger();

  /** What the program itself kept alive when that was last found out. */
  private volatile long keptBytes;

  private volatile long keptRows;
  private volatile boolean refuses;

  /** The rows that writes have compared since it last asked the JVM to collect. */
  private final AtomicLong compared = new AtomicLong();

  private volatile long patience = 1;

  /**
   * @param references gives a reference one form, whichever workspace its instance belongs to
   * @param mostBytes how much heap the rows may take, and how much the values that only it keeps
   */
  public LentValues(Encoder references, long mostBytes) {
    this.references = references;
    this.mostBytes = mostBytes;
  }

  /** The share of a new workspace. It outlasts the workspace for as long as it has rows. */
  public synchronized Loans newShare(Object workspace, boolean longLived) {
    shares.removeIf(Loans::isObsolete);
    Loans share = new Loans(this, workspace, longLived);
    shares.add(share);
    if (isPinned()) {
      share.pin();
    }
    return share;
  }

  /** A {@code write} begins on this thread. */
  public RunningWrite beginWrite(Loans own) {
    RunningWrite write = new RunningWrite(this);
    writes.add(write);
    UnstorableChanges.excuseOpenTransactions(own);
    return write;
  }

  /** Null outside a {@code write}. */
  public @Nullable RunningWrite writeOnThisThread() {
    for (RunningWrite write : writes) {
      if (write.isOnThisThread()) {
        return write;
      }
    }
    return null;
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
    // What the writes of other threads keep alive may be garbage.
    long programsRows = idle.stream().mapToLong(Loans::livingCount).sum();
    refuses = programsRows > mostBytes / ROW_BYTES * 3 / 4;
    if (forWrite && refuses) {
      throw tooMany(own, programsRows);
    }
  }

  /**
   * Before a write. The JVM may take long to find that values were dropped, and each write compares
   * them until then. Once that has cost about as much as a collection would, it asks for one.
   */
  public void dropGarbageIfWorthwhile() {
    long count = rows.get();
    if (count < FEWEST_WORTH_COLLECTING || isPinned()) {
      return;
    }
    Runtime jvm = Runtime.getRuntime();
    long cost = (jvm.totalMemory() - jvm.freeMemory()) / HEAP_BYTES_PER_COMPARISON;
    if (compared.addAndGet(count) / patience > cost) {
      compared.set(0);
      System.gc();
      shares.forEach(Loans::livingCount);
      // If the program keeps the values, collecting does not help.
      patience = rows.get() > count / 2 ? 2 * patience : 1;
    }
  }

  /** For a store that closes. Null if nothing was changed. */
  public @Nullable HoldfastException findUnstoredChange() {
    return UnstorableChanges.atClose(this);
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
