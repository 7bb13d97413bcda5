package dev.holdfast.internal.testing;

import dev.holdfast.internal.store.spi.Scheduler;
import java.time.Duration;
import java.time.Instant;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.PriorityQueue;
import java.util.Random;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.concurrent.CompletableFuture;

/**
 * Runs every lane on the caller's thread, one task at a time, and only when asked. The same seed
 * and calls give the same order. A task's exception reaches the caller. Not thread-safe.
 *
 * <p>A lane is <em>ready</em> when it is neither held nor in the middle of a task.
 */
public final class SimulatedScheduler implements Scheduler {
  // Periodic tasks never run out, so only bounds can tell that a wait is hopeless.
  private static final int MAX_STEPS = 1_000_000;
  private static final Duration MAX_WAIT = Duration.ofDays(2);

  private final SimulatedClock clock;
  private final Random random;
  private final Map<String, SimulatedLane> lanes = new TreeMap<>();
  private long scheduled;
  private boolean closed;

  public SimulatedScheduler(SimulatedClock clock, long seed) {
    this.clock = clock;
    // Random's first draws are alike for neighbouring seeds, so the seed is mixed first.
    this.random = new Random(new SplittableRandom(seed).nextLong());
  }

  @Override
  public Lane lane(String name) {
    return laneNamed(name);
  }

  /** Keeps a lane's tasks from running, except through {@link #step(String)}. */
  public void hold(String lane) {
    laneNamed(lane).held = true;
  }

  public void release(String lane) {
    laneNamed(lane).held = false;
  }

  /** Returns the sorted names of the lanes that have a due task, including held lanes. */
  public List<String> dueLanes() {
    return lanes.values().stream().filter(SimulatedLane::isDue).map(lane -> lane.name).toList();
  }

  /** Runs the next due task of this lane, even if it is held. Returns whether there was one. */
  public boolean step(String name) {
    SimulatedLane lane = lanes.get(name);
    if (lane == null) {
      throw new AssertionError("there is no lane " + name + " among " + lanes.keySet());
    }
    if (lane.running) {
      throw new AssertionError("lane " + name + " is in the middle of a task");
    }
    if (!lane.isDue()) {
      return false;
    }
    lane.runNext();
    return true;
  }

  /** Runs one due task of a ready lane that the seed picks. Returns whether there was one. */
  public boolean step() {
    List<SimulatedLane> due =
        lanes.values().stream().filter(lane -> lane.isReady() && lane.isDue()).toList();
    if (due.isEmpty()) {
      return false;
    }
    due.get(random.nextInt(due.size())).runNext();
    return true;
  }

  /** Runs the due tasks of ready lanes until none is left. The clock stands still. */
  public void runUntilIdle() {
    for (int steps = 0; step(); steps++) {
      if (steps == MAX_STEPS) {
        throw stuck("still not idle after " + MAX_STEPS + " tasks");
      }
    }
  }

  /** Lets this much time pass, running each task of a ready lane at the time it falls due. */
  public void advance(Duration amount) {
    Instant end = clock.instant().plus(amount);
    do {
      runUntilIdle();
    } while (moveToNextTask(end));
    moveTo(end);
  }

  /**
   * Runs tasks until the future is done, and moves the clock only when no ready lane has one due.
   *
   * @throws AssertionError if the future cannot complete
   */
  @Override
  public void await(CompletableFuture<?> future) {
    Instant limit = clock.instant().plus(MAX_WAIT);
    for (int steps = 0; !future.isDone(); steps++) {
      if (steps == MAX_STEPS) {
        throw stuck("the awaited future is not done after " + MAX_STEPS + " steps");
      }
      if (!step() && !moveToNextTask(limit)) {
        throw stuck("the awaited future cannot complete within " + MAX_WAIT.toDays() + " days");
      }
    }
  }

  @Override
  public void close() {
    closed = true;
    lanes.values().forEach(lane -> lane.tasks.clear());
  }

  private SimulatedLane laneNamed(String name) {
    return lanes.computeIfAbsent(name, SimulatedLane::new);
  }

  private boolean moveToNextTask(Instant limit) {
    Optional<Instant> next =
        lanes.values().stream()
            .filter(lane -> lane.isReady() && !lane.tasks.isEmpty())
            .map(lane -> lane.tasks.element().due())
            .min(Comparator.naturalOrder())
            .filter(due -> !due.isAfter(limit));
    next.ifPresent(this::moveTo);
    return next.isPresent();
  }

  private void moveTo(Instant time) {
    if (time.isAfter(clock.instant())) {
      clock.advance(Duration.between(clock.instant(), time));
    }
  }

  private AssertionError stuck(String problem) {
    return new AssertionError(problem + (closed ? "; closed" : "") + "; lanes: " + lanes.values());
  }

  private record Task(Instant due, long order, Runnable action) {}

  private final class SimulatedLane implements Lane {
    private final String name;
    private final PriorityQueue<Task> tasks =
        new PriorityQueue<>(Comparator.comparing(Task::due).thenComparingLong(Task::order));
    private boolean held;
    private boolean running;

    SimulatedLane(String name) {
      this.name = name;
    }

    @Override
    public void schedule(Duration delay, Runnable task) {
      if (!closed) {
        Instant due = clock.instant().plus(delay.isNegative() ? Duration.ZERO : delay);
        tasks.add(new Task(due, scheduled++, task));
      }
    }

    boolean isReady() {
      return !held && !running;
    }

    boolean isDue() {
      return !tasks.isEmpty() && !tasks.element().due().isAfter(clock.instant());
    }

    void runNext() {
      running = true;
      try {
        tasks.remove().action().run();
      } finally {
        running = false;
      }
    }

    @Override
    public String toString() {
      return "%s (%d waiting%s%s)"
          .formatted(name, tasks.size(), held ? ", held" : "", running ? ", running" : "");
    }
  }
}
