package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.Persistent;
import org.jspecify.annotations.Nullable;

/** The benchmark's object, as Holdfast stores it. */
@Persistent
public final class Node {
  public long number;
  public String text;
  public @Nullable Node left;
  public @Nullable Node right;

  public Node(long number, String text) {
    this.number = number;
    this.text = text;
  }
}
