package dev.holdfast.internal.benchmarks.work;

import java.util.Locale;

/** How a graph's objects refer to each other. */
public enum Shape {
  /** Each object refers to the next. */
  CHAIN,
  /** A balanced binary tree, walked depth first. */
  TREE,
  /** A chain whose objects also refer to a random one that exists already; walked breadth first. */
  RANDOM;

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
