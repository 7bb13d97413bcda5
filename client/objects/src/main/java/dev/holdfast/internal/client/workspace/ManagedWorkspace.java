package dev.holdfast.internal.client.workspace;

import dev.holdfast.Workspace;
import dev.holdfast.internal.client.instances.ChangeGuard;
import java.util.OptionalLong;

/** What a platform needs of a long-lived workspace, to tie it to its own transactions. */
public interface ManagedWorkspace extends Workspace {
  /** Whether closing the workspace would roll something back. */
  boolean hasChanges();

  /** Like {@link #commit}. Returns the commit's number, or empty if nothing had changed. */
  OptionalLong commitAndNumber();

  void guardChanges(ChangeGuard guard);
}
