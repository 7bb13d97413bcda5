package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Model;
import dev.holdfast.internal.simulator.engine.model.PlainErasures;
import dev.holdfast.internal.simulator.engine.model.PlainLog;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.history.History;
import java.time.Instant;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.stream.LongStream;

/** Erases the past of objects, and so the last values of those that only the past holds. */
public final class ErasingClient implements Actor, UnannouncedCommit {
  private final World world;
  private final TracedCalls calls;
  private final Model model;
  private long id = -1;
  private Instant began = Instant.EPOCH;
  private long surelyUpTo;

  public ErasingClient(World world, TracedCalls calls, CommitTracker commits) {
    this.world = world;
    this.calls = calls;
    this.model = world.model();
    commits.expect(this);
  }

  /** The call waits for the collector, which on one thread must not be further up the stack. */
  @Override
  public void act() {
    if (world.trace().depth() == 0
        && !world.faults().lastWriteFailed()
        && !world.engine().collector().status().settings().paused()) {
      SeededRandom random = world.random();
      SmallIdSet choices =
          random.oneIn(2)
              ? model.unrooted()
              : model.writtenBy(random.pick(world.history().now().states()));
      erase(random.pick(choices.isEmpty() ? model.readable() : choices));
    }
  }

  /** Returns the service's answer, or empty if the call failed for a valid reason. */
  public Optional<Boolean> erase(long target) {
    id = target;
    began = world.clock().instant();
    long first = model.seq();
    surelyUpTo = first;
    Optional<Boolean> answer = Optional.empty();
    world.history().erasures().begin(id);
    try {
      answer =
          calls.make(
              () -> "erase " + id,
              () -> world.engine().history().erase(id, Provenance.NONE.withAuthor("eve")),
              failure ->
                  world.isSnapshotOverflow(failure)
                      || (failure.code() == ErrorCode.UNAVAILABLE
                          && failure.getMessage().contains("was cancelled")));
    } finally {
      world.history().erasures().end(answer.isPresent() ? surelyUpTo : 0);
    }
    world.countIf(answer.isPresent(), Situation.VERSIONS_ERASED);
    Violation.require(
        !answer.orElse(false)
            || model.gone().contains(id)
            || LongStream.rangeClosed(first, model.seq()).anyMatch(seq -> valuesAt(seq).isEmpty()),
        Violation.Kind.WRONG_ANSWER,
        () -> "object " + id + " is called erased, but has its values");
    return answer;
  }

  @Override
  public boolean isNext() {
    return id >= 0 && world.service().kept().lastErasure() == model.seq() + 1;
  }

  @Override
  public void apply() {
    world.trace().add(() -> "commit " + (model.seq() + 1) + " erases the last values of " + id);
    Violation.require(
        !model.rooted().contains(id),
        Violation.Kind.LOST_OBJECT,
        () -> "object " + id + " has lost its values, but a root reaches it");
    Update update =
        new Update(
            id,
            Condition.ALWAYS,
            PlainErasures.restOf(model.latest(id).fields()),
            valuesAt(model.seq()),
            Map.of(),
            Map.of());
    model.commit(List.of(ChangeSet.builder().update(update).build()), Map.of());
    world
        .history()
        .log()
        .add(
            PlainLog.Kind.ERASURE,
            new Provenance("eve", "erased object " + id, null),
            began,
            world.clock().instant());
    surelyUpTo = model.seq();
    world.count(Situation.LAST_VALUES_ERASED);
  }

  private List<String> valuesAt(long seq) {
    return model.object(id, seq).fields().keySet().stream()
        .filter(name -> !name.equals(History.ERASED))
        .toList();
  }
}
