package dev.holdfast.internal.enhancer;

import java.nio.charset.StandardCharsets;
import java.util.SortedSet;
import java.util.TreeSet;

/** The list of the classes that the runtime may instantiate for a stored type name. */
final class TypeIndex {
  static final String RESOURCE = "META-INF/holdfast/types";

  private final SortedSet<String> names = new TreeSet<>();

  /** Adds the class if the runtime may instantiate it. */
  void offer(Hierarchy hierarchy) {
    if (hierarchy.isIndexed()) {
      names.add(hierarchy.self().binaryName());
    }
  }

  byte[] bytes() {
    StringBuilder text = new StringBuilder();
    for (String name : names) {
      text.append(name).append('\n');
    }
    return text.toString().getBytes(StandardCharsets.UTF_8);
  }
}
