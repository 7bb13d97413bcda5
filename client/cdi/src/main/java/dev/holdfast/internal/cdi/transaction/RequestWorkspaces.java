package dev.holdfast.internal.cdi.transaction;

import java.util.ArrayList;
import java.util.List;
import java.util.function.Supplier;

/**
 * A request's workspaces. It has one, and more only while a suspended transaction has that one. Not
 * thread-safe.
 */
public final class RequestWorkspaces {
  private final List<WorkspaceSlot> slots = new ArrayList<>();

  /** The workspaces of doomed transactions, which do not tell when they end. */
  private final List<WorkspaceSlot> doomed = new ArrayList<>();

  /** Whether the request's last JTA commit conflicted, since some servers drop the cause. */
  boolean hasConflicted;

  /** Rolls back what is uncommitted, unless a transaction will decide about it. */
  public void end() {
    doomed.forEach(WorkspaceSlot::close);
    slots.forEach(WorkspaceSlot::endRequest);
  }

  boolean hasOpenWorkspace() {
    return slots.stream().anyMatch(slot -> slot.ifOpen() != null);
  }

  /** Returns the first slot that no transaction has. */
  WorkspaceSlot free(Supplier<WorkspaceSlot> maker) {
    for (WorkspaceSlot slot : slots) {
      if (slot.isFree()) {
        return slot;
      }
    }
    slots.removeIf(slot -> slot.isClosed() && !slot.isInUnit());
    WorkspaceSlot slot = maker.get();
    slots.add(slot);
    return slot;
  }

  void addDoomed(WorkspaceSlot slot) {
    doomed.add(slot);
  }
}
