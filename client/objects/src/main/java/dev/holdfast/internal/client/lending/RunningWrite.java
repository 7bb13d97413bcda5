package dev.holdfast.internal.client.lending;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One call of {@code write}, with all its attempts. */
public final class RunningWrite implements AutoCloseable {
  private final LentValues table;
  private final Thread thread = Thread.currentThread();

  /** What it has changed in long-lived workspaces, which its commit would not store. */
  private final Map<Loans, String> strayChanges = new LinkedHashMap<>();

  private volatile @Nullable String refusal;
  private boolean pins;

  RunningWrite(LentValues table) {
    this.table = table;
  }

  /** Something in a long-lived workspace is changed on its thread. */
  public void noteChange(Loans workspace, Object what) {
    strayChanges.computeIfAbsent(workspace, unused -> what.toString());
  }

  /** That workspace has committed or rolled back. */
  public void noteEnd(Loans workspace) {
    strayChanges.remove(workspace);
  }

  /** Keeps all lent values alive, from before an attempt's work until they are compared. */
  public void pin(boolean wanted) {
    if (wanted != pins) {
      pins = wanted;
      table.addPinning(wanted ? 1 : -1);
    }
  }

  @Override
  public void close() {
    pin(false);
    table.writes().remove(this);
  }

  boolean isOnThisThread() {
    return thread == Thread.currentThread();
  }

  /** Another commit has refused a change that this write may have made. */
  void refuse(String reason) {
    refusal = reason;
  }

  /** Why it must fail; null if nothing speaks against it. */
  @Nullable String refusal() {
    return strayChanges.isEmpty()
        ? refusal
        : UnstorableChanges.ofLongLived(strayChanges.values().iterator().next());
  }
}
