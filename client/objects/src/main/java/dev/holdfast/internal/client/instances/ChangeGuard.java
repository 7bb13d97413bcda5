package dev.holdfast.internal.client.instances;

/** Sees a workspace's changes before they happen, except those to lent values or by reflection. */
public interface ChangeGuard {
  /** Refuses a change by throwing. Runs under the workspace's lock. */
  void beforeChange(Object what);

  /** Runs before a field is loaded, which may lend a value whose changes it will not see. */
  void beforeLoad();

  /** Whether it must see more than the first change of each object, which slows all of them. */
  boolean seesEveryChange();
}
