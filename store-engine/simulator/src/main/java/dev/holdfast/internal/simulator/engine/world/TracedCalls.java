package dev.holdfast.internal.simulator.engine.world;

import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.store.error.StoreException;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Optional;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Predicate;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/** Makes calls to the engine, traces them, and accepts no failure that lacks a reason. */
public final class TracedCalls {
  /** Justifies no refusal, for a call that may fail only through a storage fault. */
  public static final Predicate<StoreException> NEVER = failure -> false;

  private record Awaited(CompletableFuture<?> future, Supplier<String> what, Runnable take) {}

  private final World world;
  private final List<Awaited> awaited = new ArrayList<>();
  private final List<Runnable> watchers = new ArrayList<>();

  public TracedCalls(World world) {
    this.world = world;
  }

  /**
   * Makes a call. Returns its answer, or empty if the call failed for a valid reason.
   *
   * @param justified tells whether the model has a reason for a refusal
   */
  public <T> Optional<T> make(
      Supplier<String> what, Supplier<T> call, Predicate<StoreException> justified) {
    long mark = world.faults().mark();
    int gone = world.model().gone().size();
    world.trace().add(what);
    try {
      T answer = call.get();
      world.service().checkPower();
      world.trace().add(() -> "  -> " + TraceWording.answer(answer));
      return Optional.of(answer);
    } catch (StoreException failure) {
      world.service().checkPower();
      world.trace().add(() -> "  -> " + TraceWording.answer(failure));
      judge(what, failure, mark, justified);
      return Optional.empty();
    } finally {
      world.countIf(world.model().gone().size() > gone, Situation.CONDEMNED_DURING_CALL);
    }
  }

  /** Makes a call that has no answer, and may fail only through a storage fault. */
  public void run(Supplier<String> what, Runnable call) {
    make(
        what,
        () -> {
          call.run();
          return "done";
        },
        NEVER);
  }

  /** Makes a call that answers later. A restart drops the call. */
  public <T> void start(
      Supplier<String> what,
      Supplier<CompletableFuture<T>> call,
      Predicate<StoreException> justified,
      Consumer<T> onAnswer) {
    long mark = world.faults().mark();
    Consumer<CompletableFuture<T>> take =
        future -> {
          StoreException failure = failureOf(future);
          Object outcome = failure == null ? future.join() : failure;
          world.trace().add(() -> what.get() + " -> " + TraceWording.answer(outcome));
          if (failure == null) {
            onAnswer.accept(future.join());
          } else {
            judge(what, failure, mark, justified);
          }
        };
    make(what, call, justified)
        .ifPresent(future -> awaited.add(new Awaited(future, what, () -> take.accept(future))));
  }

  /** Runs the watcher after every step that others make during the call. */
  public <T> T watching(Runnable watcher, Supplier<T> call) {
    watchers.add(watcher);
    try {
      return call.get();
    } finally {
      watchers.remove(watcher);
    }
  }

  public void afterStep() {
    watchers.forEach(Runnable::run);
  }

  /** Passes the answers that have arrived to their callbacks. */
  public void takeAnswers() {
    for (Iterator<Awaited> all = awaited.iterator(); all.hasNext(); ) {
      Awaited next = all.next();
      if (next.future().isDone()) {
        all.remove();
        next.take().run();
      }
    }
  }

  public List<String> unanswered() {
    return awaited.stream().map(it -> it.what().get()).toList();
  }

  public void restarted() {
    awaited.clear();
  }

  public void judge(
      Supplier<String> what,
      StoreException failure,
      long mark,
      Predicate<StoreException> justified) {
    if (!justified.test(failure) && !world.faults().explain(failure, mark)) {
      Violation.Kind kind =
          switch (failure.code()) {
            case OBJECT_GONE, NOT_FOUND, EXPIRED -> Violation.Kind.BROKEN_PROMISE;
            default -> Violation.Kind.WRONG_ANSWER;
          };
      Violation violation =
          new Violation(
              kind, what.get() + " failed without reason: " + TraceWording.answer(failure));
      violation.addSuppressed(failure);
      throw violation;
    }
  }

  /** Returns the failure of a completed future, or null if the future succeeded. */
  public static @Nullable StoreException failureOf(CompletableFuture<?> future) {
    return future
        .handle((answer, thrown) -> Optional.ofNullable(thrown).map(RuntimeEnvironment::failure))
        .join()
        .orElse(null);
  }
}
