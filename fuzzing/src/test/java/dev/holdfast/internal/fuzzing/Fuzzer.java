package dev.holdfast.internal.fuzzing;

import static org.assertj.core.api.Assertions.assertThat;

import com.sun.management.ThreadMXBean;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.io.IOException;
import java.lang.management.ManagementFactory;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.function.Supplier;

/** What Jazzer calls. */
public final class Fuzzer {
  private static final Map<String, Supplier<Target>> TARGETS =
      Map.of(
          "records",
          RecordTarget::new,
          "change-sets",
          ChangeSetTarget::new,
          "queries",
          QueryTarget::new,
          "query-messages",
          RestMessageTarget::ofQueries,
          "history-messages",
          RestMessageTarget::ofHistory,
          "backups",
          BackupTarget::new,
          "policies",
          PolicyTarget::new,
          "messages",
          MessageTarget::new);

  private static final long FREE_BYTES = 8 << 20;

  /** Generous, since the hooks that Jazzer puts on strings and patterns allocate too. */
  private static final long BYTES_PER_INPUT_BYTE = 20_000;

  private static final ThreadMXBean THREADS = (ThreadMXBean) ManagementFactory.getThreadMXBean();

  // Jazzer calls static methods only.
  private static Target chosen;

  private Fuzzer() {}

  public static void fuzzerInitialize(String[] arguments) throws IOException {
    chosen = target(arguments[0]);
    Path corpus = Files.createDirectories(Path.of("corpus"));
    List<byte[]> seeds = chosen.seeds();
    for (int i = 0; i < seeds.size(); i++) {
      Files.write(corpus.resolve("seed-" + i), seeds.get(i));
    }
  }

  public static void fuzzerTestOneInput(byte[] input) throws IOException {
    run(chosen, input);
  }

  static Set<String> names() {
    return new TreeSet<>(TARGETS.keySet());
  }

  static Target target(String name) {
    assertThat(name).as("the target").isIn(names());
    return TARGETS.get(name).get();
  }

  /** As {@link Target#accepts}, and fails if that allocates out of proportion to the input. */
  static boolean run(Target target, byte[] input) throws IOException {
    long allocated = 0;
    // A first run may also pay for loading classes.
    for (int attempt = 0; attempt < 2; attempt++) {
      long before = THREADS.getCurrentThreadAllocatedBytes();
      boolean accepted = target.accepts(input);
      allocated = THREADS.getCurrentThreadAllocatedBytes() - before;
      if (allocated <= FREE_BYTES + BYTES_PER_INPUT_BYTE * input.length) {
        return accepted;
      }
    }
    throw new AssertionError(input.length + " bytes of input took " + allocated + " of memory");
  }

  /** Returns false, for a refusal with one of these codes; throws any other on. */
  static boolean refusal(StoreException failure, ErrorCode... documented) {
    if (!List.of(documented).contains(failure.code())) {
      throw failure;
    }
    return false;
  }

  /** Far cheaper than an assertion library, on a path that runs millions of times. */
  static void checkEqual(String what, Object actual, Object expected) {
    if (!actual.equals(expected)) {
      throw new AssertionError(what + ": expected " + expected + " but found " + actual);
    }
  }
}
