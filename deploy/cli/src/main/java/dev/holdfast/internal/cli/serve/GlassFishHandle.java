package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.console.CommandFailure;
import java.io.IOException;
import java.lang.reflect.InvocationTargetException;
import java.net.BindException;
import java.nio.file.Path;
import java.util.Optional;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/** The launcher's handle on GlassFish, across the class loader between them. Not thread-safe. */
final class GlassFishHandle {
  /** What the application throws when it refuses to start, with a line for the operator. */
  private static final String REFUSAL = "dev.holdfast.internal.server.StartException";

  private static final int MOST_CAUSES = 50;

  private final Object glassFish;

  private GlassFishHandle(Object glassFish) {
    this.glassFish = glassFish;
  }

  /** Loads GlassFish, which from now on needs its class loader as this thread's. */
  static GlassFishHandle prepare(Path work, Path jar, ReservedPort port, @Nullable ServerKey key)
      throws IOException {
    ClassLoader loader =
        new GlassFishLoader(DomainConfig.write(work, jar, port.address(), key), jar);
    Thread.currentThread().setContextClassLoader(loader);
    try {
      return new GlassFishHandle(
          loader
              .loadClass(GlassFishLoader.BRIDGE + "EmbeddedGlassFish")
              .getConstructor(Path.class)
              .newInstance(work));
    } catch (InvocationTargetException e) {
      throw new IllegalStateException(e.getCause());
    } catch (ReflectiveOperationException e) {
      throw new LinkageError("the installation is damaged", e);
    }
  }

  @SuppressWarnings("unchecked") // EmbeddedGlassFish is one, but cannot be named from here
  void start(Path war) {
    ((Consumer<Path>) glassFish).accept(war);
  }

  void stop() {
    try {
      ((AutoCloseable) glassFish).close();
    } catch (Exception e) {
      throw new CommandFailure("the server did not stop cleanly", e);
    }
  }

  /** The line for the operator, if a failure has one somewhere in GlassFish's wrapping. */
  static Optional<String> explain(@Nullable Throwable failure) {
    Throwable cause = failure;
    for (int depth = 0; cause != null && depth < MOST_CAUSES; depth++, cause = cause.getCause()) {
      if (cause.getClass().getName().equals(REFUSAL)) {
        return Optional.ofNullable(cause.getMessage());
      }
      if (cause instanceof BindException) {
        return Optional.of(
            "another program took the port during the start; try again, or pass another --port");
      }
    }
    return Optional.empty();
  }
}
