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
  /** The exception with which the application refuses to start. Its message is for the operator. */
  private static final String REFUSAL = "dev.holdfast.internal.server.StartException";

  private static final int MOST_CAUSES = 50;

  private final Object glassFish;

  private GlassFishHandle(Object glassFish) {
    this.glassFish = glassFish;
  }

  /** Loads GlassFish, and makes its class loader this thread's context class loader. */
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

  @SuppressWarnings("unchecked") // EmbeddedGlassFish is a Consumer, but cannot be named here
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

  /** Searches the causes of a failure for a message that is meant for the operator. */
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
