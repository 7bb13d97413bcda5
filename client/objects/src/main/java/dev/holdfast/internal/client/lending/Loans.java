package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.Encoder;
import dev.holdfast.internal.client.mapping.FieldMapping;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collection;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * One workspace's share of the {@linkplain LentValues lent values}. Its workspace changes it, and
 * the commits of others look at it. Its monitor is never held while the program's converters run.
 */
public final class Loans {
  /** Every commit compares what is alive, so only so many values are kept alive for speed. */
  private static final int MOST_RECENT = 2_048;

  private final LentValues table;
  private final WeakReference<Object> workspace;
  private final boolean longLived;
  private final PartTable rows = new PartTable(this::forget);
  private final Map<Loan.Key, Loan> recent = new LinkedHashMap<>();
  private final Map<Loan.Key, Loan> older = new HashMap<>();

  /** Loans that lost a part to another workspace's refusal, which their fields still have. */
  private final List<Loan> spoiled = new ArrayList<>();

  /** While a write may change the values, it keeps them alive until they are compared. */
  private @Nullable List<Object> pins;

  private long recentBytes;

  /** The thread whose transaction may change the values, by its id; 0 for none. */
  private volatile long writer;

  /** Counts the transactions that have had a writer. */
  private final AtomicInteger writes = new AtomicInteger();

  Loans(LentValues table, Object workspace, boolean longLived) {
    this.table = table;
    this.workspace = new WeakReference<>(workspace);
    this.longLived = longLived;
  }

  public LentValues table() {
    return table;
  }

  public synchronized @Nullable Loan find(long id, FieldMapping field) {
    if (rows.isEmpty()) {
      return null;
    }
    Loan.Key key = new Loan.Key(id, field.index());
    Loan loan = recent.get(key);
    return loan != null ? loan : older.get(key);
  }

  /** Begins a loan, with its parts as they are now. */
  public void lend(Loan loan, ValueParts parts) {
    lend(loan, parts, false);
  }

  /** Whether a loan lacks a part that too many others have. */
  public synchronized boolean isIncomplete(Loan loan, ValueParts parts) {
    return loan.parts.size() < parts.found().size();
  }

  /** Ends a loan. Its parts are the program's own again, unless another field has them. */
  public void release(@Nullable Loan loan) {
    if (loan != null) {
      end(loan, (part, value) -> remove(part));
    }
  }

  /** Ends a loan whose changes could not be taken back. A commit refuses the changed parts. */
  public void abandon(Loan loan) {
    try (Refill nothing = new Refill(this, loan, null, KeptParts.Reload.UNDO)) {
      nothing.finish(null, null);
    }
  }

  /** Makes it the latest, since its value is in its field again. */
  public synchronized void renew(Loan loan) {
    if (recent.remove(loan.key, loan) || older.remove(loan.key, loan)) {
      recent.put(loan.key, loan);
    }
  }

  public boolean hasChanged(Loan loan) {
    return !loan.isUndone()
        && (loan.standing() == Loan.Standing.CHANGED
            || partsOf(loan).stream().anyMatch(placed -> hasChanged(placed.part())));
  }

  /** The loans that the program has changed, and whose change can be stored. */
  public Set<Loan> changed() {
    Set<Loan> changed = new LinkedHashSet<>();
    for (Part part : living()) {
      if (part.isStorable()
          && (hasChanged(part) || part.origin().standing() == Loan.Standing.CHANGED)) {
        synchronized (this) {
          changed.addAll(part.loans());
        }
      }
    }
    return changed;
  }

  /** A copy. */
  public synchronized List<Loan> recent() {
    return List.copyOf(recent.values());
  }

  /**
   * Whether the recent ones exceed their bounds by a factor. The latest two never do, or a walk
   * along one large array would push it out at each step.
   */
  public synchronized boolean hasExcess(long mostBytes, int factor) {
    return recent.size() > MOST_RECENT * factor
        || (recent.size() > 2 && recentBytes / factor > mostBytes);
  }

  /** The oldest recent loan. */
  public synchronized Loan oldest() {
    return recent.values().iterator().next();
  }

  /** The caller hollows the owner, so that only the program can keep the value alive. */
  public synchronized void age(Loan loan) {
    if (recent.remove(loan.key, loan)) {
      unweigh(loan);
      older.put(loan.key, loan);
    }
  }

  /** Outside transactions, the values need not keep persistent objects alive. */
  public synchronized void loosen() {
    recent.values().forEach(Loan::loosen);
  }

  /** The caller hollows their owners. */
  public synchronized List<Loan> takeSpoiled() {
    List<Loan> taken = List.copyOf(spoiled);
    spoiled.clear();
    return taken;
  }

  /** From now on, changes to the values belong to this workspace's transaction. */
  public synchronized void beginWrite() {
    writes.incrementAndGet();
    noteWriter();
    if (longLived) {
      pin();
    }
  }

  /** A long-lived workspace may move from one thread to another. */
  public void noteWriter() {
    writer = Thread.currentThread().getId();
  }

  /** Whether a transaction that may change the values is open, and was last used by this thread. */
  public boolean isWrittenHere() {
    return writer() == Thread.currentThread().getId();
  }

  public synchronized void endWrite() {
    writer = 0;
    if (longLived && !table.isPinned()) {
      pins = null;
    }
  }

  /** Its workspace has no more transactions. */
  public synchronized void retire() {
    recent().forEach(this::age);
  }

  Encoder references() {
    return table.references();
  }

  boolean isLongLived() {
    return longLived;
  }

  long writer() {
    // Nobody can end the transaction of a workspace that was dropped without being closed.
    return workspace.refersTo(null) ? 0 : writer;
  }

  int writes() {
    return writes.get();
  }

  synchronized boolean isObsolete() {
    if (!workspace.refersTo(null)) {
      return false;
    }
    retire();
    return living().isEmpty();
  }

  synchronized List<Part> living() {
    return rows.isEmpty() ? List.of() : rows.living();
  }

  synchronized List<Loan.Placed> partsOf(Loan loan) {
    return List.copyOf(loan.parts);
  }

  synchronized boolean has(Object value) {
    Part part = rows.find(value);
    return part != null && !part.isDisplaced();
  }

  synchronized boolean isShared(Part part) {
    return part.loans().size() > 1 || part.isOvershared();
  }

  boolean isLentByAnother(Object value) {
    return table.shares().stream().anyMatch(other -> other != this && other.has(value));
  }

  boolean hasChanged(Part part) {
    Object value = part.get();
    return value != null && part.digestOf(value, references()) != part.digest;
  }

  /**
   * @param keepsDigests whether the parts that have rows may have changes that are yet to be stored
   */
  void lend(Loan loan, ValueParts parts, boolean keepsDigests) {
    for (ValueParts.Found found : parts.found()) {
      Part part;
      boolean isNew;
      synchronized (this) {
        part = rows.find(found.value);
        isNew = part == null || part.isDisplaced();
        part = part == null ? add(new Part(found.value, found.codec, loan), found.value) : part;
        if (part.join(loan)) {
          loan.parts.add(new Loan.Placed(found.place, part));
        }
      }
      if (isNew || !keepsDigests) {
        measure(part, found.value);
      }
    }
    if (!loan.parts.isEmpty()) {
      register(loan);
    }
  }

  /** Takes its content as it is now for what the store has. */
  void measure(Part part, Object value) {
    Part.Measure measure = part.measure(value, references());
    synchronized (this) {
      table.count(0, measure.weight() - part.weight);
      part.weight = measure.weight();
      part.digest = measure.digest();
      part.excusedDigest = measure.digest();
      part.refills += 2;
    }
  }

  /**
   * @param onLast gets each living part that has no other loan
   */
  void end(Loan loan, BiConsumer<Part, Object> onLast) {
    List<Part> last = new ArrayList<>(1);
    synchronized (this) {
      unregister(loan);
      for (Loan.Placed placed : loan.parts) {
        if (placed.part().leave(loan)) {
          last.add(placed.part());
        }
      }
      loan.parts.clear();
    }
    for (Part part : last) {
      Object value = part.get();
      if (value != null) {
        onLast.accept(part, value);
      }
    }
  }

  synchronized void countRefill(Collection<Loan.Placed> parts) {
    parts.forEach(placed -> placed.part().refills++);
  }

  synchronized void remove(Part part) {
    if (rows.remove(part)) {
      forget(part);
    }
  }

  /** A change to it was refused, so it is the program's own, and its fields must load anew. */
  synchronized void disown(Part part) {
    spoiled.addAll(part.loans());
    part.loans().forEach(loan -> loan.stand(Loan.Standing.STALE));
    remove(part);
  }

  synchronized void pin() {
    if (pins == null) {
      List<Part> living = living();
      pins = new ArrayList<>(living.size());
      for (Part part : living) {
        addPin(part.get());
      }
    }
  }

  /** No write runs any more, except perhaps that of a long-lived workspace itself. */
  synchronized void unpin() {
    if (!longLived || writer() == 0) {
      pins = null;
    }
  }

  /**
   * Lets the JVM collect the unchanged values. Returns the others, which the caller keeps alive.
   */
  List<Object> unpinUnchanged() {
    List<Object> changed = new ArrayList<>();
    for (Part part : living()) {
      Object value = part.get();
      if (value != null && hasChanged(part)) {
        changed.add(value);
      }
    }
    synchronized (this) {
      pins = null;
    }
    return changed;
  }

  private Part add(Part part, Object value) {
    rows.add(part);
    table.count(1, 0);
    addPin(value);
    return part;
  }

  private void addPin(@Nullable Object value) {
    if (pins != null && value != null) {
      pins.add(value);
    }
  }

  private synchronized void register(Loan loan) {
    Loan before = recent.containsKey(loan.key) ? recent.get(loan.key) : older.get(loan.key);
    if (before != null) {
      unregister(before);
    }
    recent.put(loan.key, loan);
    recentBytes += loan.weight;
  }

  private void unregister(Loan loan) {
    if (recent.remove(loan.key, loan) || older.remove(loan.key, loan)) {
      unweigh(loan);
    }
  }

  private void unweigh(Loan loan) {
    recentBytes -= loan.weight;
    loan.weight = 0;
    loan.age();
  }

  private void forget(Part part) {
    table.count(-1, -part.weight);
    part.weight = 0;
    for (Loan loan : part.loans()) {
      loan.parts.removeIf(placed -> placed.part() == part || placed.part().refersTo(null));
      if (loan.parts.isEmpty()) {
        unregister(loan);
      }
    }
  }
}
