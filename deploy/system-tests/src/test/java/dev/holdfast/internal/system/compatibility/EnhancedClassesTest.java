package dev.holdfast.internal.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Path;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** Classes that a release enhanced run on today's client without being built again. */
class EnhancedClassesTest {
  @Test
  @SuppressWarnings("unchecked")
  void aProgramEnhancedByTheFirstReleaseStoresAllItsChanges(@TempDir Path directory)
      throws Exception {
    URL jar = Checkout.root().resolve("compatibility/enhanced-0.1.0.jar").toUri().toURL();
    ClassLoader before = Thread.currentThread().getContextClassLoader();
    try (URLClassLoader loader = new URLClassLoader(new URL[] {jar}, before)) {
      Thread.currentThread().setContextClassLoader(loader);
      Object program = loader.loadClass("shop.Shop").getConstructor().newInstance();

      assertThat(((Function<Path, String>) program).apply(directory))
          .isEqualTo("5 [own, loaded] [2, 9] nail");
    } finally {
      Thread.currentThread().setContextClassLoader(before);
    }
  }
}
