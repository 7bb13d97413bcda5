package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.federation.FederationMember;
import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.Scheduler;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * One service or relay. A crash starts a new process on a copy of the disk. The old process may be
 * in the middle of a call, so it runs on, but its requests and answers are dropped.
 */
final class SimulatedMember {
  private final String name;
  private final SimulatedNetwork network;
  private final @Nullable SimulatedMember owner;
  private Run process;
  private boolean up = true;
  private int calls;

  /** For a relay, {@code owner} is the service that owns the objects. Otherwise it is null. */
  SimulatedMember(
      String name,
      SimulatedNetwork network,
      SimulatedStorage disk,
      @Nullable SimulatedMember owner) {
    this.name = name;
    this.network = network;
    this.owner = owner;
    this.process = new Run(disk);
  }

  Engine engine() {
    return process.engine;
  }

  FederationMember member() {
    return process.member;
  }

  SimulatedMember owner() {
    return owner == null ? this : owner;
  }

  boolean isRelay() {
    return owner != null;
  }

  boolean knowsPeer(String peerName) {
    return owner().engine().parts().peers().find(peerName) != null;
  }

  /** Whether the owner has this relay's children. It is gone once it has released all, too. */
  boolean isLeaving() {
    return member().relay().flatMap(Relay::departure).isPresent();
  }

  boolean isGone() {
    return member().relay().filter(Relay::isDone).isPresent();
  }

  /** A relay takes one call at a time, since its locks cannot tell calls on one thread apart. */
  boolean answers() {
    return up && !isGone() && (owner == null || calls == 0);
  }

  /** Runs one call in the service. */
  <T extends @Nullable Object> T serve(Supplier<T> call) {
    if (isGone()) {
      throw member().relay().flatMap(Relay::departure).orElseThrow().refusal(name);
    }
    if (!answers()) {
      throw StoreException.unavailable(name + " does not answer");
    }
    Run serving = process;
    calls++;
    try {
      T answer = call.get();
      if (answer instanceof CompletableFuture<?> later) {
        serving.await(later);
      }
      if (serving.isAlive()) {
        return answer;
      }
    } catch (StoreException e) {
      Violation.require(
          e.code() != ErrorCode.INTERNAL && e.code() != ErrorCode.CORRUPT,
          Violation.Kind.WRONG_ANSWER,
          e::toString);
      if (serving.isAlive()) {
        throw e;
      }
    } finally {
      calls--;
    }
    throw new CommitInDoubtException(name + " crashed", null);
  }

  void run(Consumer<FederationMember> work) {
    serve(
        () -> {
          work.accept(member());
          return true;
        });
  }

  /** Runs a full collection, as {@code POST S/gc} does. */
  void collect() {
    serve(() -> engine().collector().collect());
    run(FederationMember::release);
  }

  /** Does the background work that a server does each second. */
  void doUpkeep() {
    run(
        member -> {
          runDueTasks();
          member.doUpkeep();
          member.searchIfDue();
        });
  }

  void runDueTasks() {
    process.lanes.runUntilIdle();
  }

  void crash() {
    network.trace().add(name + " crashes");
    up = false;
    process = new Run(process.disk.copy());
  }

  /** Copies the disk now. Returns an action that restarts the service from that copy. */
  Runnable copyDisk() {
    SimulatedStorage copy = process.disk.copy();
    return () -> process = new Run(copy);
  }

  /** Starts a second process, on a copy of the disk. */
  SimulatedMember copy() {
    return new SimulatedMember(name, network, process.disk.copy(), owner);
  }

  void start() {
    up = true;
  }

  void leave() {
    run(member -> member.relay().orElseThrow().leave());
  }

  @Override
  public String toString() {
    return name;
  }

  /** One process of the service. Others may act between the tasks of its lanes. */
  private final class Run implements Scheduler {
    final SimulatedStorage disk;
    final SimulatedScheduler lanes =
        new SimulatedScheduler(network.clock(), network.random().seed());
    final Engine engine;
    final FederationMember member;
    private boolean written;

    Run(SimulatedStorage disk) {
      this.disk = disk;
      engine =
          Engine.open(
              disk,
              EngineSettings.defaults(64).withStepObjects(2),
              new RuntimeEnvironment(this, network.clock(), new Random(network.random().seed())),
              network::tables);
      member =
          new FederationMember(
              engine, network.networkOf(SimulatedMember.this, this::isAlive), name);
      disk.afterWrite(batch -> written = true);
    }

    @SuppressWarnings("ReferenceEquality") // each run is its own
    boolean isAlive() {
      return this == process;
    }

    @Override
    public Lane lane(String lane) {
      return lanes.lane(lane);
    }

    @Override
    public void await(CompletableFuture<?> future) {
      while (!future.isDone() && lanes.step()) {
        if (isAlive()) {
          boolean wrote = written;
          written = false;
          network.disturbances().betweenTasks(SimulatedMember.this, wrote);
        }
      }
      lanes.await(future);
    }

    @Override
    public void close() {
      lanes.close();
    }
  }
}
