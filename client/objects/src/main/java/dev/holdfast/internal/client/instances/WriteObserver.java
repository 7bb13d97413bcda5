package dev.holdfast.internal.client.instances;

/** Hears of assignments to a workspace's objects, so that queries need not look at all changes. */
public interface WriteObserver {
  /** Called before an object's first write since its write trap was set. */
  void written(long id);
}
