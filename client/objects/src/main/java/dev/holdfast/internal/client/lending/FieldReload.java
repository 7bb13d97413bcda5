package dev.holdfast.internal.client.lending;

import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.client.tracking.TrackingProxy;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One reload of a field whose parts the program may have kept. While it is open, commits of other
 * workspaces ignore changes to those parts. Only the workspace's own thread may use it.
 */
public final class FieldReload implements AutoCloseable {
  private final Loans loans;
  private final @Nullable Loan before;
  private final KeptParts.Reload reload;
  private final KeptParts kept;

  /** The living parts of the earlier loan, by their values. */
  private final IdentityHashMap<Object, Loan.Placed> living = new IdentityHashMap<>(2);

  private final Set<LentPart> changed = new HashSet<>();

  /** Starts a reload. With a null binding, none of the field's tracked collections is reused. */
  public FieldReload(
      Loans loans, @Nullable Loan before, @Nullable FieldBinding binding, KeptParts.Reload reload) {
    this.loans = loans;
    this.before = before;
    this.reload = reload;
    this.kept = new KeptParts(reload, loans.references());
    if (binding != null) {
      binding.collections().forEach(each -> kept.add(each.place(), each.collection(), null));
    }
    for (Loan.Placed placed : before == null ? List.<Loan.Placed>of() : loans.partsOf(before)) {
      Object value = placed.part().get();
      if (value != null) {
        living.put(value, placed);
        take(value, placed);
      }
    }
    loans.countReload(living.values());
  }

  public KeptParts kept() {
    return kept;
  }

  /**
   * Replaces the earlier loan, and displaces its parts that are not in the new value.
   *
   * @param next null if the new value has nothing to lend
   */
  public void finish(@Nullable Loan next, @Nullable ValueParts parts) {
    if (next != null && parts != null) {
      boolean keeps = reload == KeptParts.Reload.KEEP_CHANGES;
      for (ValueParts.Found found : parts.found()) {
        Loan.Placed earlier = living.get(found.value);
        // The program may have moved the part, and a rollback needs to know where it was.
        if (keeps && earlier != null && !changed.isEmpty()) {
          found.place = earlier.place();
        }
      }
      loans.lend(next, parts, keeps);
    }
    if (before != null) {
      loans.end(before, this::displace);
    }
  }

  @Override
  public void close() {
    loans.countReload(living.values());
  }

  private void take(Object value, Loan.Placed placed) {
    LentPart part = placed.part();
    if (loans.hasChanged(part)) {
      changed.add(part);
    }
    // A change that someone else stored in this field must not show up in another field.
    if (reload != KeptParts.Reload.UPDATE || !(loans.isShared(part) || isOwnedElsewhere(value))) {
      kept.add(placed.place(), value, part);
    }
  }

  private void displace(LentPart part, Object value) {
    if (isOwnedElsewhere(value)) {
      loans.remove(part);
      return;
    }
    boolean forgiven = before != null && before.standing() == Loan.Standing.UNDONE_AFTER_USE;
    if (forgiven || !changed.contains(part)) {
      loans.measure(part, value);
    }
  }

  private boolean isOwnedElsewhere(Object value) {
    TrackingProxy tracker = TrackingProxy.of(value);
    return (tracker != null && tracker.isBound()) || loans.isLentByAnother(value);
  }
}
