package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.OfflineReplica;
import dev.holdfast.internal.offline.sync.MergeSettings;
import dev.holdfast.internal.offline.sync.Sync;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.List;
import java.util.Random;
import java.util.SplittableRandom;

/** A real offline replica of a service with peers, and the program on it. */
final class Laptop {
  private final SimulatedNetwork network;
  private final ObjectService server;
  private SimulatedStorage disk = new SimulatedStorage();
  private SimulatedScheduler lanes;
  private OfflineReplica replica;

  /** Opens a replica that has pinned an object. */
  Laptop(SimulatedNetwork network, ObjectService server, long pinned) {
    this.network = network;
    this.server = server;
    this.lanes = newLanes();
    this.replica = open();
    replica.sync();
    OfflineDirectives pin = new OfflineDirectives(List.of(Value.ref(pinned)), List.of(), true);
    service().commit(ChangeSet.builder().offline(pin).build());
    replica.sync();
  }

  OfflineReplica replica() {
    return replica;
  }

  ObjectService service() {
    return replica.service();
  }

  void set(long id, String field, Value value) {
    network.trace().add("a laptop sets " + id + "." + field + " = " + value);
    service().commit(setting(id, field, value).build());
  }

  /** Lets the replica sync by itself, once. */
  void syncInBackground() {
    replica.resume();
    network.clock().advance(Duration.ofSeconds(1));
    lanes.runUntilIdle();
    replica.pause();
  }

  /** Starts again from what is on the disk. */
  void crash() {
    disk = disk.crash();
    lanes = newLanes();
    replica = open();
  }

  static ChangeSet.Builder setting(long id, String field, Value value) {
    return ChangeSet.builder().update(Update.of(id, Condition.ALWAYS).withSet(field, value));
  }

  private SimulatedScheduler newLanes() {
    return new SimulatedScheduler(network.clock(), network.random().seed());
  }

  private OfflineReplica open() {
    CollectionMerger structures =
        new CollectionMerger(
            (collection, tree, view) -> {
              throw new AssertionError("this world has no persistent collections");
            },
            new SplittableRandom(0));
    return OfflineReplica.open(
        disk,
        server,
        new Sync.Settings("server", "laptop", Duration.ofDays(30), 1 << 30, 0, 1 << 20),
        MergeSettings.schemaless(structures, Resolver.SET_ASIDE),
        new RuntimeEnvironment(lanes, network.clock(), new Random(network.random().seed())));
  }
}
