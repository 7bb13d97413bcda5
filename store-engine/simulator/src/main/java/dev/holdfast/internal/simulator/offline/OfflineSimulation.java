package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.engine.backup.Restore;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.offline.local.IdMap;
import dev.holdfast.internal.simulator.Scenario;
import dev.holdfast.internal.simulator.SeedFailure;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Trace;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.testing.SimulatedClock;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import org.jspecify.annotations.Nullable;

/**
 * Runs real replicas and a real engine over a bad network, which heals at the end. Each commit that
 * arrives must do what its author meant. At the end every replica must agree with the server, and
 * each commit must be applied once or set aside.
 */
public final class OfflineSimulation implements Scenario {
  private final long seed;
  private final SeededRandom random;
  private final SimulatedClock clock = new SimulatedClock();
  private final Trace trace = new Trace(clock);
  private final SituationCounts counts = new SituationCounts();
  private final List<SimulatedReplica> replicas = new ArrayList<>();
  private final List<Runnable> underWay = new ArrayList<>();
  private final WorkChecks checks = new WorkChecks(this::mayHaveLostObjects, counts);
  private final ObjectService watched = new CommitWatch(this::engine, checks, counts).service();

  /** The commit tokens of copied replicas. One copy may push a commit that the other sets aside. */
  private final Set<String> shared = new HashSet<>();

  private final boolean leasesEnd;
  private final boolean restores;
  private final boolean copiesServer;
  private final boolean copiesReplicas;
  private final boolean hasSet;
  private SimulatedStorage disk = new SimulatedStorage();
  private @Nullable SimulatedStorage diskCopy;
  private SimulatedScheduler serverScheduler;
  private Engine server;
  private byte @Nullable [] backup;
  private boolean lostObjects;
  private boolean healed;
  private int tokens;

  public OfflineSimulation(long seed) {
    this.seed = seed;
    this.random = new SeededRandom(seed);
    this.leasesEnd = random.oneIn(3);
    this.restores = random.oneIn(4);
    this.copiesServer = random.oneIn(3);
    this.copiesReplicas = random.oneIn(3);
    this.hasSet = random.oneIn(2);
    this.serverScheduler = new SimulatedScheduler(clock, seed);
    this.server = openServer();
  }

  /** Returns the tokens that a commit adds to the journal. */
  static List<String> tokensOf(SetAsideCommit commit) {
    List<String> added = new ArrayList<>();
    for (SetAsideCommit.Change change : commit.changes()) {
      List<Value> before =
          RoomEdits.listIn(Objects.requireNonNullElse(change.base(), Map.of()), RoomEdits.JOURNAL);
      RoomEdits.listIn(change.mine(), RoomEdits.JOURNAL).stream()
          .filter(it -> !before.contains(it))
          .forEach(it -> added.add(((Value.Text) it).value()));
    }
    return added;
  }

  static boolean mayBeOnServer(SetAsideCommit commit) {
    return commit.reason() == SetAsideCommit.Reason.OUTCOME_UNKNOWN
        || commit.reason() == SetAsideCommit.Reason.RESTORED;
  }

  @Override
  public SituationCounts run() {
    try {
      server.commit(RoomEdits.first());
      if (hasSet) {
        server.commit(AssetEdits.first(readHub()));
      }
      healed = true;
      for (int i = random.between(1, 3); i > 0; i--) {
        replicas.add(new SimulatedReplica("laptop" + i, this));
        replicas.get(replicas.size() - 1).replica().sync();
        if (hasSet && !random.oneIn(4)) {
          replicas.get(replicas.size() - 1).pinAndSync();
        }
      }
      healed = false;
      for (int steps = random.between(20, 150); steps > 0; steps--) {
        clock.advance(Duration.ofMillis(random.below(3_000)));
        if (random.oneIn(4)) {
          actOnServer();
        } else if (copiesReplicas && random.oneIn(15)) {
          copyReplica(random.pick(replicas));
        } else {
          random.pick(replicas).act();
        }
      }
      healAndCheck();
      return counts;
    } catch (RuntimeException | AssertionError e) {
      throw new SeedFailure(seed, trace, e);
    }
  }

  @Override
  public Trace trace() {
    return trace;
  }

  SeededRandom random() {
    return random;
  }

  SituationCounts counts() {
    return counts;
  }

  ObjectService server() {
    return watched;
  }

  WorkChecks checks() {
    return checks;
  }

  /** Decides whether the next transaction is on the indexed set. */
  boolean nextIsOnSet() {
    return hasSet && random.oneIn(2);
  }

  boolean isHealed() {
    return healed;
  }

  /** Returns whether a lease ended or a store was copied or restored. Only these lose objects. */
  boolean mayHaveLostObjects() {
    return lostObjects;
  }

  String newToken(String author) {
    return author + "." + ++tokens;
  }

  RuntimeEnvironment newEnvironment() {
    return new RuntimeEnvironment(
        new SimulatedScheduler(clock, random.seed()), clock, new Random(random.seed()));
  }

  void delay(Runnable delivery) {
    underWay.add(delivery);
  }

  void checkReasons(List<SetAsideCommit> commits) {
    for (SetAsideCommit commit : commits) {
      Violation.require(
          commit.reason() != SetAsideCommit.Reason.REFUSED,
          Violation.Kind.WRONG_ANSWER,
          commit::detail);
      Violation.require(
          lostObjects || !mayBeOnServer(commit), Violation.Kind.BROKEN_PROMISE, commit::detail);
      counts.countIf(commit.detail().contains("its query"), OfflineSituation.ASIDE_FOR_ITS_QUERY);
      counts.count(OfflineSituation.valueOf("ASIDE_" + commit.reason()));
    }
  }

  void actOnServer() {
    int kind = random.below(20);
    if (kind < 7 && nextIsOnSet()) {
      editAssets();
    } else if (kind < 7) {
      String token = newToken("desk");
      ChangeSet changes =
          new RoomEdits(random, checks)
              .next(token, this::readOnServer, new TreeMap<>())
              .changes()
              .build();
      trace.add("desk commits " + token + " " + changes.update().get(2));
      watched.commit(changes);
    } else if (kind < 11) {
      collect();
    } else if (kind < 15 && !underWay.isEmpty()) {
      underWay.remove(random.below(underWay.size())).run();
    } else if (kind == 15) {
      restartOn(disk.crash());
    } else if (kind == 16 && leasesEnd) {
      endLeases();
    } else if (kind >= 17 && restores) {
      backUpOrRestore();
    } else if (kind >= 17 && copiesServer) {
      copyOrPutBack();
    }
  }

  private void editAssets() {
    String token = newToken("desk");
    Transaction snapshot = server.begin(Transaction.DEFAULT_LEASE);
    AssetEdits.Edit edit =
        new AssetEdits(random, checks, server, snapshot, this::readOnServer, id -> id)
            .next(token, new TreeSet<>());
    server.rollback(snapshot.id());
    if (!Boolean.TRUE.equals(edit.isDuplicate())) {
      trace.add("desk commits " + token + " " + edit.description());
      watched.commit(edit.changes().build());
    }
  }

  private void copyOrPutBack() {
    if (diskCopy == null || random.oneIn(4)) {
      trace.add("the server's disk is copied");
      diskCopy = disk.copy();
    } else if (random.oneIn(2)) {
      trace.add("the copy of the server's disk is put back");
      lostObjects = true;
      counts.count(OfflineSituation.SERVER_PUT_BACK);
      disk.close();
      restartOn(diskCopy.copy());
    }
  }

  private void copyReplica(SimulatedReplica device) {
    // The two copies share one registration at first, so each may release the other's objects.
    lostObjects = true;
    if (replicas.size() < 4 && random.oneIn(2)) {
      counts.count(OfflineSituation.REPLICA_COPIED);
      String name = "laptop" + (replicas.size() + 10);
      checks.noteCopy(name, device.acknowledged());
      replicas.add(device.copyAs(name));
    } else {
      counts.countIf(device.saveOrPutBack(), OfflineSituation.REPLICA_PUT_BACK);
    }
    shared.addAll(device.attempted());
  }

  private void collect() {
    CompletableFuture<CollectionReport> collection = server.collector().collect();
    serverEnvironment().await(collection);
    trace.add("the server collects " + collection.join().reclaimed());
  }

  private void endLeases() {
    trace.add("all leases end");
    lostObjects = true;
    counts.count(OfflineSituation.LEASE_ENDED);
    if (random.oneIn(2)) {
      server.replicas().forEach(it -> server.deregister(it.id()));
    } else {
      // No request stays under way for days.
      underWay.clear();
      clock.advance(SimulatedReplica.LEASE);
      serverScheduler.runUntilIdle();
    }
    collect();
  }

  private void backUpOrRestore() {
    try {
      if (backup == null) {
        trace.add("the server is backed up");
        ByteArrayOutputStream file = new ByteArrayOutputStream();
        server.backUp(file);
        backup = file.toByteArray();
      } else if (random.oneIn(2) && server.info().origin() == null) {
        trace.add("the server is restored");
        lostObjects = true;
        counts.count(OfflineSituation.SERVER_RESTORED);
        SimulatedStorage restored = new SimulatedStorage();
        Restore.run(new ByteArrayInputStream(backup), restored, "restored");
        restartOn(restored);
      }
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void restartOn(SimulatedStorage next) {
    trace.add("the server starts again");
    disk = next;
    serverScheduler = new SimulatedScheduler(clock, random.seed());
    server = openServer();
  }

  private Engine openServer() {
    return Engine.open(disk, EngineSettings.defaults(64), serverEnvironment());
  }

  private Engine engine() {
    return server;
  }

  private RuntimeEnvironment serverEnvironment() {
    return new RuntimeEnvironment(serverScheduler, clock, new Random(random.seed()));
  }

  private StoredObject readOnServer(long id) {
    return server.fetch(FetchRequest.of(id)).objects().get(0);
  }

  private StoredObject readHub() {
    return readOnServer(RoomEdits.refIn(readOnServer(StoredObject.ROOTS_ID), RoomEdits.HUB));
  }

  private void healAndCheck() {
    trace.add("the network heals");
    healed = true;
    replicas.forEach(SimulatedReplica::heal);
    List.copyOf(underWay).forEach(Runnable::run);
    collect();
    replicas.forEach(device -> device.replica().sync());
    List<StoredObject> reachable =
        new ArrayList<>(
            server
                .fetch(FetchRequest.of(StoredObject.ROOTS_ID).withDepth(FetchRequest.ALL))
                .objects());
    StoredObject hub = readHub();
    AssetQueries assets =
        hasSet ? new AssetQueries(server, null, RoomEdits.refIn(hub, AssetQueries.SET)) : null;
    if (assets != null) {
      assets.members().forEach(id -> reachable.add(readOnServer(id)));
      replicas.forEach(device -> checkAssets(device, assets));
    }
    List<String> journal = RoomEdits.tokensIn(hub.fields());
    Violation.requireEqual(
        Violation.Kind.LOST_COMMIT,
        "the number of distinct commits in " + journal,
        Set.copyOf(journal).size(),
        journal.size());
    Violation.requireEqual(
        Violation.Kind.LOST_COMMIT,
        "the counter",
        readOnServer(RoomEdits.refIn(hub, "counter")).fields().get(RoomEdits.COUNT),
        Value.of(journal.size()));
    for (SimulatedReplica device : replicas) {
      checkCommits(device, journal);
      checkCopies(device, reachable);
    }
    leaveAndCheck(reachable.size() - 1);
  }

  private void checkCommits(SimulatedReplica device, List<String> journal) {
    Violation.requireEqual(
        Violation.Kind.STUCK, "what waits in " + device, device.replica().status().waiting(), 0);
    Set<String> missing = new TreeSet<>(device.acknowledged());
    journal.forEach(missing::remove);
    List<SetAsideCommit> aside = device.replica().setAside();
    checkReasons(aside);
    for (SetAsideCommit commit : aside) {
      tokensOf(commit).forEach(missing::remove);
      Violation.require(
          mayBeOnServer(commit)
              || shared.containsAll(tokensOf(commit))
              || Collections.disjoint(tokensOf(commit), journal),
          Violation.Kind.LOST_COMMIT,
          () -> tokensOf(commit) + " is both applied and set aside");
    }
    Violation.require(
        missing.isEmpty(),
        Violation.Kind.LOST_COMMIT,
        () -> missing + " of " + device + " are neither applied nor set aside");
  }

  private void checkAssets(SimulatedReplica device, AssetQueries onServer) {
    IdMap ids = device.replica().ids();
    device.cutOff();
    AssetQueries local =
        new AssetQueries(device.replica().service(), null, ids.toLocal(onServer.set()));
    Violation.requireEqual(
        Violation.Kind.WRONG_ANSWER,
        device + "'s assets by site",
        local.bySite().stream().map(ids::toServer).toList(),
        onServer.bySite());
    Set<String> missing = new TreeSet<>(device.assets().unjournalled());
    missing.removeIf(checks.assets()::mayBeRemoved);
    onServer.members().forEach(id -> missing.remove(RoomEdits.labelIn(readOnServer(id).fields())));
    device.heal();
    device
        .replica()
        .setAside()
        .forEach(commit -> missing.removeAll(device.assets().addedBy(commit)));
    Violation.require(
        missing.isEmpty(),
        Violation.Kind.LOST_COMMIT,
        () -> "the assets " + missing + " of " + device + " are neither members nor set aside");
  }

  private void checkCopies(SimulatedReplica device, List<StoredObject> reachable) {
    IdMap ids = device.replica().ids();
    device.cutOff();
    for (StoredObject object : reachable) {
      Map<String, Value> copy =
          FieldDeltas.mapReferences(
              device.read(ids.toLocal(object.id())).fields(),
              it -> Value.ref(ids.toServer(((Value.Ref) it).id())));
      Violation.requireEqual(
          Violation.Kind.WRONG_ANSWER, device + "'s copy of " + object.id(), copy, object.fields());
    }
    device.heal();
  }

  private void leaveAndCheck(long reachable) {
    for (SimulatedReplica device : replicas) {
      device.replica().setAside().forEach(commit -> device.replica().discard(commit.number()));
      device.replica().leave();
    }
    // A registration whose answer was lost holds nothing, but a transaction may.
    // So may the registration of a replica's lost copy, until its lease ends.
    clock.advance(copiesReplicas || copiesServer ? SimulatedReplica.LEASE : Duration.ofMinutes(5));
    serverScheduler.runUntilIdle();
    collect();
    Violation.requireEqual(
        Violation.Kind.LEFT_GARBAGE, "the count of objects", server.info().objects(), reachable);
    Violation.requireEqual(
        Violation.Kind.LOST_OBJECT, "what verify finds", server.verify().problems(), List.of());
  }
}
