package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.query.Search;
import java.time.Duration;
import org.jspecify.annotations.Nullable;

/** Reads without a lease: the latest state, changes, and a snapshot that stays open. */
public final class ReadingClient implements Actor {
  private static final Duration FOREVER = Duration.ofDays(100_000);

  private record Open(Snapshot snapshot, Promise promise, long faultMark) {}

  private final World world;
  private final TracedCalls calls;
  private final CheckedFetches fetches;
  private @Nullable Open open;

  public ReadingClient(World world, TracedCalls calls) {
    this.world = world;
    this.calls = calls;
    this.fetches = new CheckedFetches(world, calls);
  }

  @Override
  public void act() {
    SeededRandom random = world.random();
    if (open != null) {
      switch (random.below(world.hasSets() ? 8 : 6)) {
        case 0, 1 -> settle();
        case 6, 7 -> search(open);
        case 2 -> readAll(open);
        default -> fetch(open);
      }
      return;
    }
    switch (random.below(6)) {
      case 0 -> open();
      case 1 -> fetches.changes(null);
      default ->
          fetches.fetch(
              fetches.request(new SmallIdSet()),
              world.model().seq(),
              world.engine()::fetch,
              TracedCalls.NEVER);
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
        .ifPresent(
            graph -> from.promise().add(world.model().reach(SmallIdSet.of(request.ids()), seq)));
  }

  private void search(Open from) {
    CheckedQueries queries = new CheckedQueries(world, calls);
    Search search = queries.search(from.promise().ids());
    long seq = from.snapshot().seq();
    calls
        .make(
            () -> "search the snapshot " + TraceWording.of(search),
            () -> from.snapshot().search(search, () -> true),
            failure ->
                queries.justify(failure, search.id(), seq) || isFromEarlierFault(from, failure))
        .ifPresent(matches -> queries.checkMatches(search, seq, null, matches));
  }

  private void readAll(Open from) {
    Model model = world.model();
    long seq = from.snapshot().seq();
    calls
        .make(
            () -> "read all of the snapshot",
            () -> {
              SmallIdSet seen = SmallIdSet.of(Model.ROOTS);
              from.snapshot()
                  .forEachReachable(
                      object -> {
                        AnswerChecks.checkObject(model, object, seq);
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
                    model.reach(SmallIdSet.of(Model.ROOTS), seq)));
  }

  /** A snapshot reads ahead, so it may have kept a garbled record from an earlier call. */
  private boolean isFromEarlierFault(Open from, StoreException failure) {
    return failure.getMessage().contains("fails its checksum")
        && world.faults().explain(failure, from.faultMark());
  }
}
