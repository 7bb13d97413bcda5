package dev.holdfast.internal.enhancer;

import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.Optional;
import net.bytebuddy.dynamic.ClassFileLocator;

/** The classes that are visible to the class being enhanced, by internal name. */
interface ClassPath {
  /** Returns the shape of a class, or empty if there is no such class file. */
  Optional<ClassShape> find(String name);

  /** Whether a class that is not enhanced yet will be by the time it runs. */
  boolean willEnhance(String name);

  /** Whether a class that is not found may be assumed not to be persistent. */
  boolean mayLack(String name);

  static Optional<ClassShape> read(ClassFileLocator locator, String name) {
    try {
      ClassFileLocator.Resolution found = locator.locate(EnhancedNames.binary(name));
      return found.isResolved() ? Optional.of(ClassShape.of(found.resolve())) : Optional.empty();
    } catch (IOException e) {
      throw new UncheckedIOException(
          "cannot read the class file of " + EnhancedNames.binary(name), e);
    }
  }
}
