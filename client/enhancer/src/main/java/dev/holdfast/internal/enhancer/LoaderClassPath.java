package dev.holdfast.internal.enhancer;

import java.util.Optional;
import java.util.concurrent.ConcurrentMap;
import net.bytebuddy.dynamic.ClassFileLocator;

/** The class files that a class loader can find. Thread-safe. */
final class LoaderClassPath implements ClassPath {
  private final ClassFileLocator locator;
  private final ConcurrentMap<String, Optional<ClassShape>> shapes;

  /** The cache of shapes is passed in, so that it can be kept without keeping the loader alive. */
  LoaderClassPath(ClassLoader loader, ConcurrentMap<String, Optional<ClassShape>> shapes) {
    this.locator = ClassFileLocator.ForClassLoader.of(loader);
    this.shapes = shapes;
  }

  @Override
  public Optional<ClassShape> find(String name) {
    // Avoid computeIfAbsent, since the loader takes locks of its own.
    Optional<ClassShape> shape = shapes.get(name);
    if (shape == null) {
      shape = ClassPath.read(locator, name);
      shapes.putIfAbsent(name, shape);
    }
    return shape;
  }

  @Override
  public boolean willEnhance(String name) {
    return true;
  }

  /** Any class may be missing, since libraries refer to optional and generated classes. */
  @Override
  public boolean mayLack(String name) {
    return true;
  }
}
