package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.AnswerChecks;
import dev.holdfast.internal.simulator.engine.world.TracedCalls;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.registration.RegistrationInfo;
import java.util.ArrayList;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;

/**
 * Asks once why an object is alive. With history the call first tidies the past, so its answer may
 * be about any moment until it returns. Without, it is about the first.
 */
final class CheckedRetainers {
  private record Moment(long seq, SmallIdSet alive, SmallIdSet held) {}

  private final World world;
  private final TracedCalls calls;
  private final long id;
  private final Set<Moment> moments = new LinkedHashSet<>();
  private final boolean isInformed;

  CheckedRetainers(World world, TracedCalls calls, long id) {
    this.world = world;
    this.calls = calls;
    this.id = id;
    // The service cannot start a path from holdings that it forgot in a restart.
    this.isInformed = world.engine().replicas().stream().noneMatch(RegistrationInfo::unreported);
  }

  Optional<Retainers> ask() {
    noteMoment();
    Optional<Retainers> answer =
        calls.watching(
            world.history().isUsed() ? this::noteMoment : () -> {},
            () ->
                calls.make(
                    () -> "retainers of " + id,
                    () -> world.engine().retainers(id),
                    // The call waits for the verdict on an object that is being condemned.
                    failure ->
                        world.isSnapshotOverflow(failure)
                            || (failure.code() == ErrorCode.NOT_FOUND
                                && world.model().gone().contains(id))));
    answer.ifPresent(this::check);
    return answer;
  }

  private void noteMoment() {
    moments.add(
        new Moment(
            world.model().seq(),
            world.alive(),
            isInformed ? world.promises().to(Holder.Kind.REPLICA) : new SmallIdSet()));
  }

  private void check(Retainers found) {
    List<Violation> objections = new ArrayList<>();
    for (Moment moment : moments) {
      try {
        AnswerChecks.checkRetainers(
            world.model(), id, moment.seq(), moment.alive(), moment.held(), found);
        return;
      } catch (Violation objection) {
        objections.add(objection);
      }
    }
    throw objections.get(0);
  }
}
