package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.Encoder;
import dev.holdfast.internal.engine.format.LongList;
import dev.holdfast.internal.engine.format.PackedObject;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Collection;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.LongPredicate;
import org.jspecify.annotations.Nullable;

/**
 * One workspace's share of the {@linkplain LentValues lent values}. The workspace changes its
 * share, and the commits of other workspaces read it. The monitor is never held while the program's
 * converters run.
 */
public final class Loans {
  private final LentValues table;
  private final WeakReference<Object> workspace;
  private final boolean longLived;
  private final PartTable rows = new PartTable(this::forget);
  private final CompactLoans compact = new CompactLoans(this::forget);
  private final LoanRegister register = new LoanRegister(compact);

  /** The loans that lost a part to a refused commit, while their fields still hold that part. */
  private final List<Loan> spoiled = new ArrayList<>();

  /** Keeps the values alive while a write may change them, until they are compared. */
  private @Nullable List<Object> pins;

  /** The id of the thread whose transaction may change the values, or 0 for none. */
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
    expand(compact.find(id, field));
    return rows.isEmpty() ? null : register.find(new Loan.Key(id, field.index()));
  }

  /** Begins a loan, with its parts as they are now. */
  public void lend(Loan loan, ValueParts parts) {
    lend(loan, parts, false);
  }

  /** Begins a {@link CompactLoan} of an array just decoded, for a field that has no loan. */
  public synchronized void lendDecoded(
      long id, FieldMapping field, Object array, PackedObject record, int madeIn) {
    addCompact(new CompactLoan(id, field, array), record, madeIn);
  }

  /** Begins a {@link CompactLoan} of an array just stored. Returns false if it is lent already. */
  public synchronized boolean lendStored(
      long id, FieldMapping field, Object array, @Nullable PackedObject record) {
    if (compact.find(array) != null || (!rows.isEmpty() && rows.find(array) != null)) {
      return false;
    }
    addCompact(new CompactLoan(id, field, array), record, 0);
    return true;
  }

  /** Whether a loan lacks a part because too many other loans share that part. */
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
    try (FieldReload reload = new FieldReload(this, loan, null, KeptParts.Reload.UNDO)) {
      reload.finish(null, null);
    }
  }

  /** Makes a loan the latest, since its value is in its field again. */
  public synchronized void renew(Loan loan) {
    register.renew(loan);
  }

  public boolean hasChanged(Loan loan) {
    return !loan.isUndone()
        && (loan.standing() == Loan.Standing.CHANGED
            || partsOf(loan).stream().anyMatch(placed -> hasChanged(placed.part())));
  }

  /** Returns the loans that the program has changed, and whose change can be stored. */
  public Set<Loan> changed() {
    expandChanged();
    Set<Loan> changed = new LinkedHashSet<>();
    for (LentPart part : living()) {
      if (part.isStorable()
          && (hasChanged(part) || part.origin().standing() == Loan.Standing.CHANGED)) {
        synchronized (this) {
          changed.addAll(part.loans());
        }
      }
    }
    return changed;
  }

  /** Returns these objects' recent loans, except the compact loans that are unchanged. */
  public synchronized List<Loan> recentOf(LongPredicate owners) {
    List<Loan> found = new ArrayList<>(register.recent());
    for (CompactLoan row : compact.recentWhere(it -> owners.test(it.id) && it.hasChanged())) {
      found.add(Objects.requireNonNull(expand(row)));
    }
    found.removeIf(loan -> !owners.test(loan.id()));
    return found;
  }

  /**
   * Whether the recent loans exceed their bounds by a factor. The latest two never do, or a walk
   * along one large array would push that array out at each step. Takes no lock, since every trap
   * asks, and a slightly outdated answer does no harm.
   */
  public boolean hasExcess(long mostBytes, int factor) {
    return register.hasExcess(mostBytes, factor);
  }

  /**
   * Ages the oldest recent loans for as long as they are compact and there is an excess. The caller
   * hollows their owners, so that only the program can keep the arrays alive.
   *
   * @param keptRecent the objects whose changed loans must stay recent
   * @return the oldest loan if an excess remains, which the caller must age itself
   */
  public synchronized @Nullable Loan ageCompact(
      long mostBytes, LongPredicate keptRecent, LongList owners) {
    while (hasExcess(mostBytes, 1)) {
      CompactLoan oldest = register.oldestIfCompact();
      if (oldest == null) {
        return register.oldest();
      }
      if (keptRecent.test(oldest.id) && oldest.hasChanged()) {
        return expand(oldest);
      }
      register.age(oldest);
      owners.add(oldest.id);
    }
    return null;
  }

  /** Ages a loan. The caller hollows the owner, so that only the program keeps the value alive. */
  public synchronized void age(Loan loan) {
    register.age(loan);
  }

  /** Drops the values that may keep persistent objects alive. Called outside transactions. */
  public synchronized void loosen() {
    register.recent().forEach(Loan::loosen);
  }

  /** Returns and forgets the loans that lost a part. The caller must hollow their owners. */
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

  /** Makes this thread the writer, since a long-lived workspace may move between threads. */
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

  /** Ages all loans, once the workspace will have no more transactions. */
  public synchronized void retire() {
    register.ageAll();
  }

  /** The workspace, or null once the JVM has collected it. */
  @Nullable Object workspace() {
    return workspace.get();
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
    return livingCount() == 0;
  }

  synchronized int livingCount() {
    compact.purge();
    return living().size() + compact.size();
  }

  /** Returns any one loan, for a message. */
  synchronized Optional<Loan> example() {
    List<CompactLoan> some = new ArrayList<>();
    compact.purge((loan, array) -> some.add(loan));
    some.stream().limit(1).forEach(this::expand);
    return living().stream().findFirst().map(LentPart::origin);
  }

  /** Expands each compact loan whose array has changed, so that {@link #living} includes it. */
  synchronized void expandChanged() {
    if (compact.size() > 0) {
      List<CompactLoan> changed = new ArrayList<>(0);
      compact.purge(
          (loan, array) -> {
            if (LentValueDigest.ofContent(array) != loan.digest) {
              changed.add(loan);
            }
          });
      changed.forEach(this::expand);
    }
  }

  /** Returns the parts whose values are alive, without the compact loans. */
  synchronized List<LentPart> living() {
    return rows.isEmpty() ? List.of() : rows.living();
  }

  synchronized List<Loan.Placed> partsOf(Loan loan) {
    return List.copyOf(loan.parts);
  }

  synchronized boolean has(Object value) {
    LentPart part = rows.find(value);
    return part != null ? !part.isDisplaced() : compact.find(value) != null;
  }

  synchronized boolean isShared(LentPart part) {
    return part.loans().size() > 1 || part.isOvershared();
  }

  boolean isLentByAnother(Object value) {
    return table.shares().stream().anyMatch(other -> other != this && other.has(value));
  }

  boolean hasChanged(LentPart part) {
    Object value = part.get();
    return value != null && part.digestOf(value, references()) != part.digest;
  }

  /** Begins a loan. With {@code keepsDigests}, parts that have rows keep their unstored changes. */
  void lend(Loan loan, ValueParts parts, boolean keepsDigests) {
    for (ValueParts.Found found : parts.found()) {
      LentPart part;
      boolean isNew;
      synchronized (this) {
        expand(compact.find(found.value));
        part = rows.find(found.value);
        isNew = part == null || part.isDisplaced();
        part = part == null ? add(new LentPart(found.value, found.codec, loan), found.value) : part;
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

  /** Takes a part's current content as the content that the store has. */
  void measure(LentPart part, Object value) {
    LentPart.Measure measure = part.measure(value, references());
    synchronized (this) {
      table.count(0, measure.weight() - part.weight);
      part.weight = measure.weight();
      part.digest = measure.digest();
      part.excusedDigest = measure.digest();
      part.revision += 2;
    }
  }

  /** Ends a loan, and passes each living part that has no other loan to {@code onLast}. */
  void end(Loan loan, BiConsumer<LentPart, Object> onLast) {
    List<LentPart> last = new ArrayList<>(1);
    synchronized (this) {
      register.remove(loan);
      for (Loan.Placed placed : loan.parts) {
        if (placed.part().leave(loan)) {
          last.add(placed.part());
        }
      }
      loan.parts.clear();
    }
    for (LentPart part : last) {
      Object value = part.get();
      if (value != null) {
        onLast.accept(part, value);
      }
    }
  }

  synchronized void countReload(Collection<Loan.Placed> parts) {
    parts.forEach(placed -> placed.part().revision++);
  }

  synchronized void remove(LentPart part) {
    if (rows.remove(part)) {
      forget(part);
    }
  }

  /** Leaves a part to the program after its change was refused. Its fields must be reloaded. */
  synchronized void disown(LentPart part) {
    spoiled.addAll(part.loans());
    part.loans().forEach(loan -> loan.stand(Loan.Standing.STALE));
    remove(part);
  }

  synchronized void pin() {
    if (pins == null) {
      List<LentPart> living = living();
      pins = new ArrayList<>(living.size() + compact.size());
      compact.purge((loan, array) -> addPin(array));
      for (LentPart part : living) {
        addPin(part.get());
      }
    }
  }

  /** Called when no write runs any more. A long-lived workspace in a transaction keeps its pins. */
  synchronized void unpin() {
    if (!longLived || writer() == 0) {
      pins = null;
    }
  }

  /** Lets the JVM collect unchanged values. Returns the others, for the caller to keep alive. */
  List<Object> unpinUnchanged() {
    expandChanged();
    List<Object> changed = new ArrayList<>();
    for (LentPart part : living()) {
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

  private LentPart add(LentPart part, Object value) {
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
    expand(compact.find(loan.id(), loan.field()));
    register.add(loan);
  }

  private void forget(LentPart part) {
    table.count(-1, -part.weight);
    part.weight = 0;
    for (Loan loan : part.loans()) {
      loan.parts.removeIf(placed -> placed.part() == part || placed.part().refersTo(null));
      if (loan.parts.isEmpty()) {
        register.remove(loan);
      }
    }
  }

  private void addCompact(CompactLoan loan, @Nullable PackedObject record, int madeIn) {
    addPin(register.add(loan, record, madeIn));
    table.count(1, loan.weight);
  }

  /** Replaces a compact loan with a full loan and a part. Returns null if the array is gone. */
  private @Nullable Loan expand(@Nullable CompactLoan row) {
    if (row == null) {
      return null;
    }
    Object array = row.get();
    Loan loan = array == null ? null : Loan.of(row, array);
    register.age(row);
    compact.remove(row);
    if (array == null || loan == null) {
      forget(row);
      return null;
    }
    LentPart part = new LentPart(array, row.field, loan);
    part.weight = row.weight;
    part.digest = row.digest;
    part.excusedDigest = row.digest;
    part.revision = 2;
    rows.add(part);
    loan.parts.add(new Loan.Placed(PartPositions.TOP, part));
    register.add(loan);
    return loan;
  }

  private void forget(CompactLoan loan) {
    table.count(-1, -loan.weight);
  }
}
