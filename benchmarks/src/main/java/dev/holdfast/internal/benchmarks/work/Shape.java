package dev.holdfast.internal.benchmarks.work;

import java.util.Locale;

/** The content of a graph's objects, their references, and the order in which they are walked. */
public enum Shape {
  /** Each object refers to the next. */
  CHAIN(Content.TEXT),
  /** A balanced binary tree, walked depth first with a stack. */
  TREE(Content.TEXT),
  /** The same tree, whose right reference is read only after the left subtree has been walked. */
  RECURSIVE(Content.TEXT),
  /** A chain whose objects also refer to a random one that exists already; walked breadth first. */
  RANDOM(Content.TEXT),
  /** A chain of objects with an array each. */
  BYTES(Content.BYTES),
  /** Each object lists the next one and nine of the thousand after it; walked breadth first. */
  LISTS(Content.LIST);

  /** The fields of an object. */
  public enum Content {
    /** A number, a text and two references. */
    TEXT(2),
    /** An array of bytes and one reference. */
    BYTES(1),
    /** A number and a list of ten references. */
    LIST(10);

    private final int references;

    Content(int references) {
      this.references = references;
    }

    public int references() {
      return references;
    }
  }

  private final Content content;

  Shape(Content content) {
    this.content = content;
  }

  public Content content() {
    return content;
  }

  boolean isTree() {
    return this == TREE || this == RECURSIVE;
  }

  @Override
  public String toString() {
    return name().toLowerCase(Locale.ROOT);
  }
}
