package dev.holdfast.internal.enhancer;

import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.HashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/** Answers questions about one class, its supertypes and the classes that it uses. */
final class Hierarchy {
  private final ClassShape self;
  private final ClassPath classPath;

  Hierarchy(ClassShape self, ClassPath classPath) {
    this.self = self;
    this.classPath = classPath;
  }

  ClassShape self() {
    return self;
  }

  boolean isPersistent() {
    return isPersistent(self.name());
  }

  /** Whether this is the persistent class that holds the traps for itself and its subclasses. */
  boolean isTopmost() {
    return self.annotated() && persistentSuperclasses().isEmpty();
  }

  /** Whether the runtime may instantiate this class for a stored type name. */
  boolean isIndexed() {
    return self.isRecord() || self.isEnum() || isPersistent();
  }

  /** The superclasses that are persistent, nearest first. */
  List<ClassShape> persistentSuperclasses() {
    return superclasses().stream().filter(type -> isPersistent(type.name())).toList();
  }

  /** The superclasses that are not persistent, nearest first and Object last. */
  List<ClassShape> plainSuperclasses() {
    return superclasses().stream().filter(type -> !isPersistent(type.name())).toList();
  }

  /** Returns the class that declares the named field, or null if the field is not stored. */
  @Nullable ClassShape storedFieldOwner(String owner, String name, String descriptor) {
    for (ClassShape type : lineage(owner)) {
      ClassShape.Member field = type.field(name, descriptor);
      if (field != null) {
        return field.isStored() && isPersistent(type.name()) ? type : null;
      }
    }
    return null;
  }

  /** Fails for a persistent class that would lack its guards at run time. */
  void requireEnhanced(ClassShape type) {
    if (!type.enhanced()
        && !type.name().equals(self.name())
        && !classPath.willEnhance(type.name())) {
      throw new EnhancementException(
          "%s uses the persistent class %s, which is not enhanced; run the enhance goal of holdfast-maven-plugin in the module that compiles it"
              .formatted(self.binaryName(), type.binaryName()));
    }
  }

  /** Whether a persistent class will have the guards for the elements of its arrays. */
  boolean hasElementGuards(ClassShape type) {
    return type.elementGuards()
        || type.name().equals(self.name())
        || classPath.willEnhance(type.name());
  }

  boolean isInterface(String name) {
    return find(name).map(ClassShape::isInterface).orElse(false);
  }

  boolean isSerializable() {
    return withSupertypes(self.name()).stream()
        .anyMatch(type -> type.interfaces().contains("java/io/Serializable"));
  }

  /** Returns a type and all the classes and interfaces above it, except those that are missing. */
  List<ClassShape> withSupertypes(String start) {
    List<ClassShape> found = new ArrayList<>();
    Set<String> seen = new HashSet<>();
    Deque<String> waiting = new ArrayDeque<>(List.of(start));
    while (!waiting.isEmpty()) {
      String name = waiting.remove();
      ClassShape type = seen.add(name) ? find(name).orElse(null) : null;
      if (type != null) {
        found.add(type);
        waiting.addAll(type.interfaces());
        if (type.superName() != null) {
          waiting.add(type.superName());
        }
      }
    }
    return found;
  }

  boolean isPersistent(String name) {
    for (ClassShape type : lineage(name)) {
      if (type.annotated()) {
        return true;
      }
    }
    return false;
  }

  /** Returns a class and its superclasses, up to the first JDK class or missing class. */
  private List<ClassShape> lineage(String start) {
    List<ClassShape> lineage = new ArrayList<>();
    String name = start;
    while (name != null && !EnhancedNames.isJdk(name)) {
      Optional<ClassShape> found = find(name);
      if (found.isEmpty() && classPath.mayLack(name)) {
        break;
      }
      name = append(lineage, name, found);
    }
    return lineage;
  }

  private List<ClassShape> superclasses() {
    List<ClassShape> superclasses = new ArrayList<>();
    String name = self.superName();
    while (name != null) {
      name = append(superclasses, name, find(name));
    }
    return superclasses;
  }

  /** Adds a class to a chain, and returns the name of its superclass. */
  private @Nullable String append(List<ClassShape> chain, String name, Optional<ClassShape> found) {
    if (found.isEmpty()) {
      throw new EnhancementException(
          "%s needs %s, which is not on the class path; add the dependency, or rebuild from clean if that class is gone"
              .formatted(self.binaryName(), EnhancedNames.binary(name)));
    }
    ClassShape type = found.get();
    for (ClassShape earlier : chain) {
      if (earlier.name().equals(type.name())) {
        throw new EnhancementException(
            type.binaryName() + " is its own superclass; rebuild from clean");
      }
    }
    chain.add(type);
    return type.superName();
  }

  Optional<ClassShape> find(String name) {
    return name.equals(self.name()) ? Optional.of(self) : classPath.find(name);
  }
}
