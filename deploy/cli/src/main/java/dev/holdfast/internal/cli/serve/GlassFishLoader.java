package dev.holdfast.internal.cli.serve;

import java.io.IOException;
import java.io.InputStream;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.Collections;
import java.util.Enumeration;
import java.util.List;

/**
 * Loads GlassFish apart from the command line, so that the WAR sees neither our copies of its
 * classes nor our libraries. A resource in the overlay directory hides GlassFish's own resource.
 */
final class GlassFishLoader extends URLClassLoader {
  /** The package that this loader defines, although it ships in the command line's jar. */
  static final String BRIDGE = "dev.holdfast.internal.cli.glassfish.";

  static {
    registerAsParallelCapable();
  }

  GlassFishLoader(Path overlay, Path jar) throws IOException {
    super(
        "glassfish",
        new URL[] {overlay.toUri().toURL(), jar.toUri().toURL()},
        ClassLoader.getPlatformClassLoader());
  }

  @Override
  public Enumeration<URL> findResources(String name) throws IOException {
    URL first = findResource(name);
    return Collections.enumeration(first == null ? List.of() : List.of(first));
  }

  @Override
  protected Class<?> findClass(String name) throws ClassNotFoundException {
    if (!name.startsWith(BRIDGE)) {
      return super.findClass(name);
    }
    try (InputStream in =
        GlassFishLoader.class.getResourceAsStream('/' + name.replace('.', '/') + ".class")) {
      if (in == null) {
        throw new ClassNotFoundException(name);
      }
      byte[] bytes = in.readAllBytes();
      return defineClass(name, bytes, 0, bytes.length);
    } catch (IOException e) {
      throw new ClassNotFoundException(name, e);
    }
  }
}
