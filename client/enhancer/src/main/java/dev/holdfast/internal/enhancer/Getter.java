package dev.holdfast.internal.enhancer;

import java.util.List;
import java.util.Optional;
import java.util.stream.Stream;
import org.objectweb.asm.tree.AnnotationNode;
import org.objectweb.asm.tree.MethodNode;

/**
 * A method that the JavaBeans rules take for a getter, whatever its visibility.
 *
 * @param annotations those that reflection sees
 */
record Getter(int access, String name, String descriptor, List<AnnotationNode> annotations) {
  static Optional<Getter> of(MethodNode method) {
    if (!method.desc.startsWith("()")
        || !(method.name.startsWith("get") || method.name.startsWith("is"))) {
      return Optional.empty();
    }
    List<AnnotationNode> annotations =
        method.visibleAnnotations == null ? List.of() : List.copyOf(method.visibleAnnotations);
    return Optional.of(new Getter(method.access, method.name, method.desc, annotations));
  }

  /** Returns the name of a property's getter. A property such as {@code Name} can have none. */
  static Optional<String> nameFor(String property) {
    String capitalized = Character.toUpperCase(property.charAt(0)) + property.substring(1);
    return Stream.of(capitalized, property)
        .filter(suffix -> decapitalize(suffix).equals(property))
        .findFirst()
        .map(suffix -> "get" + suffix);
  }

  String property() {
    return decapitalize(name.substring(name.startsWith("is") ? "is".length() : "get".length()));
  }

  boolean hasAny(int flags) {
    return (access & flags) != 0;
  }

  boolean hasSameSignature(Getter other) {
    return name.equals(other.name) && descriptor.equals(other.descriptor);
  }

  /** The rule of {@code java.beans.Introspector}, whose module a program may lack. */
  private static String decapitalize(String text) {
    boolean acronym =
        text.length() > 1
            && Character.isUpperCase(text.charAt(0))
            && Character.isUpperCase(text.charAt(1));
    return text.isEmpty() || acronym
        ? text
        : Character.toLowerCase(text.charAt(0)) + text.substring(1);
  }
}
