package dev.holdfast.internal.benchmarks.trial;

import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.function.IntFunction;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/** Threads that each keep their own state from one task to the next. Not thread-safe. */
final class TrialThreads implements AutoCloseable {
  private final List<ExecutorService> threads;

  TrialThreads(int size) {
    threads = Stream.generate(Executors::newSingleThreadExecutor).limit(size).toList();
  }

  /** Runs a task on all threads at once, each with its number, and returns their results. */
  <T> List<T> each(IntFunction<T> task) {
    List<CompletableFuture<T>> running =
        IntStream.range(0, threads.size())
            .mapToObj(i -> CompletableFuture.supplyAsync(() -> task.apply(i), threads.get(i)))
            .toList();
    return running.stream().map(CompletableFuture::join).toList();
  }

  @Override
  public void close() {
    threads.forEach(ExecutorService::shutdown);
  }
}
