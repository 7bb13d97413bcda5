package dev.holdfast.internal.client.lending;

import dev.holdfast.HoldfastException;
import java.util.ArrayList;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * The changed values that one commit has no place for: displaced values, and values that other
 * workspaces have lent. Each fails the commit, unless the program has put the value into a field
 * that the commit stores. A value fails one commit, and then belongs to the program alone. Not
 * thread-safe.
 */
public final class UnstorableChanges {
  private record Change(Loans share, LentPart part, long digest) {}

  /** Which parts to compare. */
  private enum Among {
    ALL,
    STORABLE,
    UNSTORABLE;

    boolean has(LentPart part) {
      return this == ALL || part.isStorable() == (this == STORABLE);
    }
  }

  private final Loans own;
  private final @Nullable RunningWrite write;
  private final IdentityHashMap<Object, List<Change>> unplaced = new IdentityHashMap<>(2);
  private final List<Change> placed = new ArrayList<>();

  /**
   * Compares the values, except in workspaces that are in a write on another thread.
   *
   * @param write null for a long-lived workspace
   */
  public UnstorableChanges(Loans own, @Nullable RunningWrite write) {
    this(own, write, own.table().shares());
  }

  private UnstorableChanges(Loans own, @Nullable RunningWrite write, Iterable<Loans> shares) {
    this.own = own;
    this.write = write;
    for (Loans share : shares) {
      if (share == own || share.writer() == 0 || (write != null && isOpenHere(share))) {
        findChanges(
            share,
            share != own ? Among.ALL : Among.UNSTORABLE,
            (value, change) ->
                unplaced.computeIfAbsent(value, it -> new ArrayList<>()).add(change));
      }
    }
  }

  /** Compares nothing, for an attempt that will not commit. */
  public static UnstorableChanges none(Loans own) {
    return new UnstorableChanges(own, null, List.of());
  }

  /** Notes that the commit stores this part, in a place where the program has put it. */
  public void noteStored(Object value) {
    List<Change> changes = unplaced.isEmpty() ? null : unplaced.get(value);
    if (changes != null && changes.stream().noneMatch(change -> change.part().isOvershared())) {
      placed.addAll(unplaced.remove(value));
    }
  }

  /** Gives up the unplaced values, and returns the failure to throw, or null if there is none. */
  public @Nullable HoldfastException refusal() {
    String reason = null;
    for (List<Change> changes : unplaced.values()) {
      for (Change change : changes) {
        reason = reason == null ? reasonFor(change) : reason;
        disown(change, reason);
      }
    }
    unplaced.clear();
    reason = reason == null && write != null ? write.refusal() : reason;
    return reason == null ? null : new HoldfastException(reason);
  }

  public void requireNone() {
    HoldfastException refusal = refusal();
    if (refusal != null) {
      throw refusal;
    }
  }

  /** Called after the commit has succeeded, and before it lends its values. */
  public void committed() {
    for (Change change : placed) {
      if (change.part().isDisplaced()) {
        change.share().remove(change.part());
      } else {
        excuse(change);
      }
    }
  }

  /** Keeps a new write from being blamed for earlier changes in long-lived workspaces. */
  static void excuseOpenTransactions(Loans own) {
    for (Loans share : own.table().shares()) {
      if (share != own && isOpenHere(share)) {
        findChanges(share, Among.STORABLE, (value, change) -> excuse(change));
      }
    }
  }

  /** Returns the failure to report on closing the store, or null if no lent value has changed. */
  public static @Nullable HoldfastException atClose(LentValues table) {
    List<Change> changes = new ArrayList<>();
    for (Loans share : table.shares()) {
      if (share.writer() == 0) {
        findChanges(share, Among.ALL, (value, change) -> changes.add(change));
      }
    }
    return changes.isEmpty()
        ? null
        : new HoldfastException(
            "the store is closed, but a value from "
                + changes.get(0).part().origin()
                + " was changed outside any write(), and that change is not stored; make changes"
                + " inside write(), or to a copy");
  }

  static String ofLongLived(String what) {
    return what
        + " belongs to a workspace from Holdfast.workspace(), and was changed inside write(), which"
        + " does not commit that workspace; nothing was committed, so get the object from the"
        + " workspace that write() gives you, or commit its own";
  }

  private static boolean isOpenHere(Loans share) {
    return share.isLongLived() && share.isWrittenHere();
  }

  /** Visits the changed parts, except any that their workspace worked on during the comparison. */
  private static void findChanges(Loans share, Among among, BiConsumer<Object, Change> visitor) {
    int writes = share.writes();
    long writer = share.writer();
    if (writer != 0 && writer != Thread.currentThread().getId()) {
      return;
    }
    if (among != Among.UNSTORABLE) {
      share.expandChanged();
    }
    for (LentPart part : share.living()) {
      Object value = part.get();
      int revision = part.revision;
      if (value == null || revision == 0 || revision % 2 != 0 || !among.has(part)) {
        continue;
      }
      long digest = part.digestOf(value, share.references());
      if (digest != part.digest && digest != part.excusedDigest) {
        synchronized (share) {
          if (part.revision == revision
              && share.writes() == writes
              && (part.isDisplaced() || !part.origin().isUndone())) {
            visitor.accept(value, new Change(share, part, digest));
          }
        }
      }
    }
  }

  private static void excuse(Change change) {
    synchronized (change.share()) {
      change.part().excusedDigest = change.digest();
    }
  }

  private void disown(Change change, String reason) {
    Loans share = change.share();
    if (share != own && share.writer() != 0) {
      // The change now belongs to that workspace's transaction.
      return;
    }
    share.disown(change.part());
    // Nothing tells which of the running writes made the change.
    own.table().writes().stream().filter(it -> it != write).forEach(it -> it.refuse(reason));
  }

  private String reasonFor(Change change) {
    String what = "a value from " + change.part().origin();
    if (change.part().isDisplaced()) {
      return what
          + " has changed, but it lost its place there when that field was loaded anew; nothing was"
          + " committed, so get it from its owner again inside write()";
    }
    if (change.part().isOvershared()) {
      return what
          + " has changed, but too many fields share it for a change to be stored; nothing was"
          + " committed, so give each object a copy of its own";
    }
    if (isOpenHere(change.share())) {
      return ofLongLived(what);
    }
    return what
        + " has changed, but another thread or workspace read it, so this commit cannot store it;"
        + " nothing was committed, so get it from its owner again inside write(), or change a copy";
  }
}
