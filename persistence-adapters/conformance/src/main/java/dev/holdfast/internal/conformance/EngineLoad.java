package dev.holdfast.internal.conformance;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.store.ObjectStore;
import java.io.IOException;
import java.io.OutputStream;

/** The child JVM of the kill test. It commits and collects forever, and prints its progress. */
final class EngineLoad {
  static final int ACCOUNTS = 4;
  static final int PARTITION_SIZE = 64;
  static final String ACKNOWLEDGED = "acknowledged ";
  static final String RECLAIMED = "reclaimed";

  private EngineLoad() {}

  /** Takes the class of a {@link StorageOpener} and a location. */
  public static void main(String[] arguments) throws IOException, ReflectiveOperationException {
    Thread.setDefaultUncaughtExceptionHandler(
        (thread, failure) -> {
          System.getLogger(thread.getName()).log(System.Logger.Level.ERROR, "failed", failure);
          Runtime.getRuntime().halt(1);
        });
    StorageOpener opener =
        Class.forName(arguments[0]).asSubclass(StorageOpener.class).getConstructor().newInstance();
    ObjectStore store = Engine.open(opener.open(arguments[1]), PARTITION_SIZE);
    // The test waits for whole collections. With partitions this small, a collector that rests
    // falls ever further behind the load.
    store.collector().configure(settings -> settings.withThrottle(100, 100));
    for (int i = 0; i < ACCOUNTS; i++) {
      ThreadGraph account = new ThreadGraph(store, i);
      String prefix = ACKNOWLEDGED + i + " ";
      repeat(() -> System.out.println(prefix + account.commitNext()));
    }
    repeat(
        () -> {
          if (store.collector().collect().join().reclaimed() > 0) {
            System.out.println(RECLAIMED);
          }
        });
    // The input ends if the parent dies, and then nobody would kill this process.
    System.in.transferTo(OutputStream.nullOutputStream());
    Runtime.getRuntime().halt(1);
  }

  private static void repeat(Runnable step) {
    new Thread(
            () -> {
              while (true) {
                step.run();
              }
            })
        .start();
  }
}
