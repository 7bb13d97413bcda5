package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.console.CommandFailure;
import java.lang.invoke.MethodHandle;
import java.lang.invoke.MethodHandleProxies;
import java.lang.invoke.MethodHandles;
import java.lang.invoke.MethodType;
import java.lang.reflect.Method;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.TimeUnit;

/**
 * Turns Ctrl-C, SIGTERM and SIGHUP into a request to stop. Thread-safe.
 *
 * <p>A shutdown hook would not do: the JVM closes the log while hooks run, and reports the clean
 * stop as a failure. The signal API is reached by reflection because naming it is a warning that
 * cannot be suppressed.
 */
final class StopSignal {
  private final CountDownLatch requested = new CountDownLatch(1);

  private StopSignal() {}

  static StopSignal install() {
    StopSignal stop = new StopSignal();
    try {
      Class<?> signal = Class.forName("sun.misc.Signal");
      Class<?> handlerType = Class.forName("sun.misc.SignalHandler");
      MethodHandle request =
          MethodHandles.publicLookup()
              .bind(stop.requested, "countDown", MethodType.methodType(void.class));
      Object handler =
          MethodHandleProxies.asInterfaceInstance(
              handlerType, MethodHandles.dropArguments(request, 0, signal));
      Method handle = signal.getMethod("handle", signal, handlerType);
      boolean windows = System.getProperty("os.name").startsWith("Windows");
      for (String name : windows ? List.of("INT", "TERM") : List.of("INT", "TERM", "HUP")) {
        handle.invoke(null, signal.getConstructor(String.class).newInstance(name), handler);
      }
    } catch (ReflectiveOperationException e) {
      throw new CommandFailure(
          "this JVM lets no program handle signals (remove -Xrs from JAVA_OPTS)", e);
    }
    return stop;
  }

  /** Waits at most the given time, and returns whether a stop was requested. */
  boolean await(Duration timeout) throws InterruptedException {
    return requested.await(timeout.toNanos(), TimeUnit.NANOSECONDS);
  }

  void await() throws InterruptedException {
    requested.await();
  }
}
