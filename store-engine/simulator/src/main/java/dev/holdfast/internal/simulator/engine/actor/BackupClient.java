package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Keeping;
import dev.holdfast.internal.simulator.engine.model.PlainHistory;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.WholeState;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.HistoryWindow;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.OutputStream;
import java.io.UncheckedIOException;
import java.util.List;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeSet;

/** Makes a backup while others work, and reads the kept states in a store restored from it. */
public final class BackupClient implements Actor {
  private static final int MOST_BACKUPS = 2;

  private final World world;
  private final TracedCalls calls;
  private final PlainHistory history;
  private int made;

  public BackupClient(World world, TracedCalls calls) {
    this.world = world;
    this.calls = calls;
    this.history = world.history();
  }

  @Override
  public void act() {
    if (made == MOST_BACKUPS || !world.canWaitForWriter() || !world.random().oneIn(4)) {
      return;
    }
    made++;
    int mark = history.mark();
    int erasureMark = history.erasures().mark();
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    if (calls.make(() -> "back up", () -> backUp(file), TracedCalls.NEVER).isPresent()) {
      try (Engine restored = restore(world, file.toByteArray())) {
        check(restored, history.since(mark), erasureMark);
      }
    }
  }

  /**
   * Opens a restored and collected store. Its clock is at the start, so its window stands still.
   */
  public static Engine restore(World world, byte[] file) {
    SimulatedStorage disk = new SimulatedStorage();
    try {
      Engine.restore(new ByteArrayInputStream(file), disk);
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
    SimulatedClock clock = new SimulatedClock();
    SimulatedScheduler lanes = new SimulatedScheduler(clock, 0);
    Engine restored =
        Engine.open(
            disk, world.settings(), new RuntimeEnvironment(lanes, clock, new SplittableRandom(0)));
    restored.collector().configure(settings -> settings.resume().withThrottle(100, 100));
    lanes.await(restored.collector().collect());
    lanes.runUntilIdle();
    return restored;
  }

  private String backUp(OutputStream file) {
    try {
      world.engine().backUp(file);
      return "done";
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void check(Engine restored, List<Keeping> during, int erasureMark) {
    HistoryWindow window = restored.history().window();
    Keeping kept =
        new Keeping(window.keep(), window.oldest(), restored.info().seq(), window.tags());
    Violation.require(
        kept.isPassedIn(during),
        Violation.Kind.WRONG_ANSWER,
        () -> "the backup has " + kept + ", and none of " + during);
    Violation.requireEqual(
        Violation.Kind.LOST_OBJECT,
        "what verify finds after a restore",
        restored.verify().problems(),
        List.of());
    Set<Long> states = new TreeSet<>(kept.tags().values());
    states.addAll(List.of(kept.oldest(), world.random().pick(kept.states())));
    for (long seq : states) {
      try (Snapshot snapshot = restored.snapshot(new AsOf.Commit(seq))) {
        WholeState state = WholeState.read(snapshot);
        history.erasures().check(seq, erasureMark, seen -> state.check(seen, seq));
      }
    }
    List<LoggedCommit> commits =
        restored.history().commits(CommitRange.after(kept.oldest(), 1_000));
    Violation.requireEqual(
        Violation.Kind.LOST_COMMIT,
        "the number of restored commits",
        (long) commits.size(),
        kept.seq() - kept.oldest());
    commits.forEach(history.log()::check);
    world.countIf(states.size() > 1, Situation.PAST_RESTORED);
    world.countIf(
        kept.hasWindow() && kept.seq() < world.model().seq(), Situation.BACKUP_RACED_COMMITS);
  }
}
