package dev.holdfast.store;

import org.jspecify.annotations.Nullable;

/**
 * Decides the conflicts of a replica's commits. It runs in the middle of a sync, so it must be
 * quick and must not use the store. If it throws, the commit is set aside.
 */
@FunctionalInterface
public interface Resolver {
  Resolver MINE = conflict -> Resolution.of(conflict.mine());
  Resolver THEIRS = conflict -> Resolution.of(conflict.theirs());

  /** The default. */
  Resolver SET_ASIDE = conflict -> Resolution.SET_ASIDE;

  Resolution resolve(MergeConflict conflict);

  /**
   * The decision on one conflict.
   *
   * @param value the value to store if the conflict is decided; null removes the field, key or
   *     element
   */
  record Resolution(boolean decided, @Nullable Value value) {
    public static final Resolution SET_ASIDE = new Resolution(false, null);

    public static Resolution of(@Nullable Value value) {
      return new Resolution(true, value);
    }
  }
}
