package dev.holdfast.internal.client.lending;

import java.util.LinkedHashMap;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** One call of {@code write}, with all its attempts. */
public final class RunningWrite implements AutoCloseable {
  private final LentValues table;
  private final Thread thread = Thread.currentThread();

  /** The first change in each long-lived workspace, which this write's commit would not store. */
  private final Map<Loans, String> strayChanges = new LinkedHashMap<>();

  private volatile @Nullable String refusal;
  private boolean pins;

  RunningWrite(LentValues table) {
    this.table = table;
  }

  /** Notes that the write's thread is changing something in a long-lived workspace. */
  public void noteChange(Loans workspace, Object what) {
    strayChanges.computeIfAbsent(workspace, unused -> what.toString());
  }

  /** Notes that a long-lived workspace has committed or rolled back. */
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

  /** Makes this write fail, because another commit has refused a change that it may have made. */
  void refuse(String reason) {
    refusal = reason;
  }

  /** Returns the reason why this write must fail, or null if there is none. */
  @Nullable String refusal() {
    return strayChanges.isEmpty()
        ? refusal
        : UnstorableChanges.ofLongLived(strayChanges.values().iterator().next());
  }
}
