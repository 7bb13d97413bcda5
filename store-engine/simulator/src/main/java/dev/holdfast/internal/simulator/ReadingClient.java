package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.FetchRequest;
import dev.holdfast.internal.store.Holder;
import dev.holdfast.internal.store.Snapshot;
import dev.holdfast.internal.store.StoreException;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Reads without a lease: the latest state, changes, and a snapshot that it keeps open. */
final class ReadingClient implements Actor {
  private static final Duration FOREVER = Duration.ofDays(100_000);

  private record Open(Snapshot snapshot, Promise promise, long faultMark) {}

  private final World world;
  private final Calls calls;
  private final Fetches fetches;
  private @Nullable Open open;

  ReadingClient(World world, Calls calls) {
    this.world = world;
    this.calls = calls;
    this.fetches = new Fetches(world, calls);
  }

  @Override
  public void act() {
    Dice dice = world.dice();
    if (open != null) {
      switch (dice.below(6)) {
        case 0, 1 -> settle();
        case 2 -> readAll(open);
        default -> fetch(open);
      }
      return;
    }
    switch (dice.below(6)) {
      case 0 -> open();
      case 1 -> fetches.changes(null);
      default ->
          fetches.fetch(
              fetches.request(new Ids()), world.model().seq(), world.engine()::fetch, Calls.NEVER);
    }
  }

  @Override
  public void restarted() {
    open = null;
  }

  @Override
  public void settle() {
    if (open != null) {
      world.trace().add("close the snapshot");
      open.promise().end();
      open.snapshot().close();
      open = null;
    }
  }

  @Override
  public void leave() {
    settle();
  }

  private void open() {
    Snapshot snapshot = world.engine().snapshot();
    world.trace().add(() -> "open a snapshot of seq " + snapshot.seq());
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER, "the snapshot's seq", snapshot.seq(), world.model().seq());
    Promise promise =
        world.promises().make(new Holder(Holder.Kind.SNAPSHOT, "reader"), FOREVER, world.now());
    promise.add(world.model().rooted());
    open = new Open(snapshot, promise, world.faults().mark());
  }

  private void fetch(Open from) {
    long seq = from.snapshot().seq();
    FetchRequest request = fetches.request(from.promise().ids());
    fetches
        .fetch(request, seq, from.snapshot()::fetch, failure -> isFromEarlierFault(from, failure))
        .ifPresent(graph -> from.promise().add(world.model().reach(Ids.of(request.ids()), seq)));
  }

  private void readAll(Open from) {
    Model model = world.model();
    long seq = from.snapshot().seq();
    calls
        .make(
            () -> "read all of the snapshot",
            () -> {
              Ids seen = Ids.of(Model.ROOTS);
              from.snapshot()
                  .forEachReachable(
                      object -> {
                        Answers.checkObject(model, object, seq);
                        seen.add(object.id());
                      });
              return seen;
            },
            failure -> world.isSnapshotOverflow(failure) || isFromEarlierFault(from, failure))
        .ifPresent(
            seen ->
                Violation.requireEqual(
                    Violation.Kind.WRONG_ANSWER,
                    "what the roots reach",
                    seen,
                    model.reach(Ids.of(Model.ROOTS), seq)));
  }

  /** A snapshot reads ahead, so it may have kept a garbled record from an earlier call. */
  private boolean isFromEarlierFault(Open from, StoreException failure) {
    return failure.getMessage().contains("fails its checksum")
        && world.faults().explain(failure, from.faultMark());
  }
}
