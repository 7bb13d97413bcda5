package dev.holdfast.internal.cdi;

import java.lang.annotation.Annotation;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collection;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Set;

/** Finds annotations as the container does, also inside stereotypes and other bindings. */
final class Bindings {
  private Bindings() {}

  /** Returns the annotations and all those that their types carry, the nearest first. */
  static List<Annotation> expand(Collection<Annotation> declared) {
    List<Annotation> found = new ArrayList<>();
    Deque<Annotation> waiting = new ArrayDeque<>(declared);
    Set<Class<?>> seen = new HashSet<>();
    for (Annotation next; (next = waiting.poll()) != null; ) {
      if (seen.add(next.annotationType())) {
        found.add(next);
        waiting.addAll(List.of(next.annotationType().getAnnotations()));
      }
    }
    return found;
  }
}
