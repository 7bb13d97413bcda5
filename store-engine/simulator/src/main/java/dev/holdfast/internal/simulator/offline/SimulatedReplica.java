package dev.holdfast.internal.simulator.offline;

import dev.holdfast.internal.engine.collections.CollectionMerger;
import dev.holdfast.internal.offline.NotReplicatedException;
import dev.holdfast.internal.offline.OfflineReplica;
import dev.holdfast.internal.offline.sync.MergeSettings;
import dev.holdfast.internal.offline.sync.Sync;
import dev.holdfast.internal.simulator.LossyLink;
import dev.holdfast.internal.simulator.PowerCut;
import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.OfflineDirectives;
import dev.holdfast.internal.store.commit.Transaction;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.testing.WriteFault;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.SplittableRandom;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.LongFunction;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** One real offline replica with its disk, its connection and the program that uses it. */
final class SimulatedReplica implements LossyLink.Hooks {
  static final Duration LEASE = Duration.ofDays(3);
  private static final int MOST_LOGGED = 5_000;
  private static final String CLIENT = "program";

  private record Saved(SimulatedStorage disk, Set<String> acknowledged, Set<String> unjournalled) {}

  private final String name;
  private final OfflineSimulation simulation;
  private final SeededRandom random;
  private final SituationCounts counts;
  private final Resolver resolver;
  private final Map<Long, String> remembered = new TreeMap<>();
  private final AssetProgram assets;
  private final int faultOdds;
  private final int workBytes;
  private final Set<String> acknowledged = new LinkedHashSet<>();
  private final Set<String> attempted = new LinkedHashSet<>();
  private SimulatedStorage disk = new SimulatedStorage();
  private @Nullable Saved saved;
  private OfflineReplica replica;
  private long limitBytes;
  private boolean cutOff;
  private boolean dead;
  private boolean inCall;
  private int logged;

  SimulatedReplica(String name, OfflineSimulation simulation) {
    this.name = name;
    this.simulation = simulation;
    this.random = simulation.random();
    this.counts = simulation.counts();
    this.assets = new AssetProgram(simulation, this::replica);
    this.resolver =
        random.pick(
            List.of(Resolver.SET_ASIDE, Resolver.SET_ASIDE, Resolver.MINE, Resolver.THEIRS));
    this.faultOdds = random.oneOf(0, 8, 20, 50);
    this.limitBytes = random.oneOf(1_500, 1 << 30, 1 << 30);
    // With one byte, every merge spills to the disk, where faults and kills can hit it.
    this.workBytes = random.oneOf(1, 2_000, 8 << 20);
    this.replica = open();
  }

  /** Returns a second replica that starts from the durable content of this replica's disk. */
  SimulatedReplica copyAs(String other) {
    log("is copied to " + other);
    SimulatedReplica copy = new SimulatedReplica(other, simulation);
    copy.startFrom(save());
    return copy;
  }

  /** Saves a copy of the disk, or goes back to the saved copy. Returns true if it went back. */
  boolean saveOrPutBack() {
    Saved older = saved;
    saved = older == null ? save() : null;
    log(older == null ? "is saved" : "is put back");
    if (older != null) {
      startFrom(older);
    }
    return older != null;
  }

  private Saved save() {
    return new Saved(disk.copy(), Set.copyOf(acknowledged), Set.copyOf(assets.unjournalled()));
  }

  private void startFrom(Saved copy) {
    assets.unjournalled().clear();
    assets.unjournalled().addAll(copy.unjournalled());
    disk.close();
    disk = copy.disk();
    acknowledged.clear();
    acknowledged.addAll(new TreeSet<>(copy.acknowledged()));
    restart();
  }

  OfflineReplica replica() {
    return replica;
  }

  AssetProgram assets() {
    return assets;
  }

  /** Returns the tokens of the commits that the replica acknowledged and has not discarded. */
  Set<String> acknowledged() {
    return acknowledged;
  }

  /** Returns the tokens of all commits tried, since even a failed write may have happened. */
  Set<String> attempted() {
    return attempted;
  }

  @Override
  public String toString() {
    return name;
  }

  void act() {
    int kind = random.below(40);
    if (faultOdds > 0 && random.oneIn(2 * faultOdds)) {
      breakDisk();
    }
    try {
      if (kind < 18) {
        commit();
      } else if (kind < 29) {
        log("syncs");
        replica.sync();
      } else if (kind < 33) {
        cutOff = !cutOff;
        log(cutOff ? "is cut off" : "is back");
      } else if (kind < 35) {
        forget();
      } else if (kind < 37) {
        pin();
      } else if (kind < 39) {
        retryOrDiscard();
      } else {
        die();
      }
    } catch (PowerCut e) {
      dead = true;
    } catch (StoreException e) {
      tolerate(e);
    }
    if (dead) {
      restart();
    }
  }

  /** Ends all faults, syncs, and pins the whole graph. */
  void heal() {
    cutOff = false;
    limitBytes = 1 << 30;
    restart();
    replica.sync();
    pin();
  }

  void cutOff() {
    cutOff = true;
  }

  StoredObject read(long id) {
    return read(FetchRequest.of(id));
  }

  private StoredObject read(FetchRequest request) {
    return replica.service().fetch(request.withReplica(CLIENT)).objects().get(0);
  }

  @Override
  public LossyLink.Fate before(String method) {
    if (dead || cutOff) {
      return LossyLink.Fate.REQUEST_LOST;
    }
    if (simulation.isHealed()) {
      log(method);
      return LossyLink.Fate.ARRIVES;
    }
    maybeRace();
    LossyLink.Fate fate =
        random.oneIn(LossyLink.commits(method) ? faultOdds / 4 : faultOdds)
            ? random.pick(List.of(LossyLink.Fate.values()))
            : LossyLink.Fate.ARRIVES;
    log(method + (fate == LossyLink.Fate.ARRIVES ? "" : ": " + fate));
    counts.countIf(fate == LossyLink.Fate.REQUEST_LOST, OfflineSituation.LOST_REQUEST);
    counts.countIf(fate == LossyLink.Fate.ANSWER_LOST, OfflineSituation.LOST_ANSWER);
    counts.countIf(method.equals("stage"), OfflineSituation.STAGED_PUSH);
    return fate;
  }

  @Override
  public void after(String method, @Nullable StoreException refusal) {
    if (refusal != null) {
      log(method + " -> " + refusal.getMessage());
    }
    counts.countIf(
        refusal instanceof CommitConflictException, OfflineSituation.MERGED_AFTER_A_CONFLICT);
    if (!simulation.isHealed()) {
      maybeRace();
      if (random.oneIn(8 * faultOdds)) {
        die();
      }
    }
  }

  @Override
  public void delay(String method, Runnable delivery) {
    simulation.delay(
        () -> {
          log("'s " + method + " arrives late");
          counts.countIf(LossyLink.commits(method), OfflineSituation.LATE_COMMIT_REQUEST);
          delivery.run();
        });
  }

  private void maybeRace() {
    if (!inCall && random.oneIn(12)) {
      inCall = true;
      try {
        simulation.trace().nested(random.oneIn(2) ? simulation::actOnServer : this::commitInSync);
      } finally {
        inCall = false;
      }
    }
  }

  private void commitInSync() {
    try {
      commit();
      counts.count(OfflineSituation.COMMIT_IN_THE_MIDDLE_OF_A_SYNC);
    } catch (StoreException e) {
      // On a thread of its own, the commit would wait for its turn to fetch.
      if (!e.getMessage().contains("in the middle of a sync")) {
        tolerate(e);
      }
    }
  }

  private void commit() {
    String token = simulation.newToken(name);
    ObjectService service = replica.service();
    Transaction snapshot = service.begin(Transaction.DEFAULT_LEASE);
    String transaction = snapshot.id();
    try {
      LongFunction<StoredObject> reader =
          id -> read(FetchRequest.of(id).withDepth(random.below(3)).withTransaction(transaction));
      if (simulation.nextIsOnSet()) {
        commitOnSet(token, snapshot, assets.next(token, snapshot, reader));
        return;
      }
      RoomEdits.Edit edit =
          new RoomEdits(random, simulation.checks()).next(token, reader, remembered);
      OfflineDirectives directives =
          new OfflineDirectives(
              List.of(), List.of(), !random.oneIn(10), List.of(), edit.listEdits());
      ChangeSet built = edit.changes().offline(directives).replica(CLIENT).build();
      log("commits " + token + " " + built.update().get(2));
      attempted.add(token);
      service.commit(transaction, built, null);
      acknowledged.add(token);
      counts.countIf(cutOff, OfflineSituation.COMMIT_WHILE_CUT_OFF);
    } finally {
      service.rollback(transaction);
    }
  }

  private void commitOnSet(String token, Transaction snapshot, AssetEdits.Edit edit) {
    log("commits " + token + " " + edit.description());
    counts.countIf(
        cutOff && edit.isDuplicate() != null, OfflineSituation.SET_QUERIED_WHILE_CUT_OFF);
    attempted.add(token);
    if (assets.commit(edit, snapshot, CLIENT, limitBytes == 1 << 30)) {
      (edit.isJournalled() ? acknowledged : assets.unjournalled()).add(token);
    }
  }

  /** Pins the hub, which reaches the set, so that the program can query it from the start. */
  void pinAndSync() {
    if (limitBytes == 1 << 30) {
      pin();
      replica.sync();
    }
  }

  private void pin() {
    Value hub = read(StoredObject.ROOTS_ID).fields().get(RoomEdits.HUB);
    if (hub != null) {
      boolean pins = simulation.isHealed() || random.oneIn(2);
      log(pins ? "pins" : "unpins");
      OfflineDirectives directives =
          new OfflineDirectives(
              pins ? List.of(hub) : List.of(), pins ? List.of() : List.of(hub), true);
      replica.service().commit(ChangeSet.builder().offline(directives).build());
    }
  }

  private void forget() {
    log("forgets and collects");
    remembered.keySet().removeIf(id -> random.oneIn(2));
    long stamp = replica.service().report(CLIENT, HoldingsReport.of(0, List.of())).stamp();
    assets.remembered().removeIf(id -> random.oneIn(2));
    List<Long> held =
        Stream.concat(remembered.keySet().stream(), assets.remembered().stream()).toList();
    replica.service().report(CLIENT, HoldingsReport.of(stamp, held));
    counts.countIf(replica.collect() > 0, OfflineSituation.COPIES_DROPPED);
  }

  private void retryOrDiscard() {
    List<SetAsideCommit> all = replica.setAside();
    simulation.checkReasons(all);
    // Only a person can tell whether such commits are on the server.
    if (all.isEmpty() || all.stream().anyMatch(OfflineSimulation::mayBeOnServer)) {
      return;
    }
    SetAsideCommit commit = random.pick(all);
    if (random.oneIn(3)) {
      log("discards " + commit.number());
      acknowledged.removeAll(OfflineSimulation.tokensOf(commit));
      commit
          .changes()
          .forEach(
              change ->
                  assets
                      .unjournalled()
                      .remove(RoomEdits.labelIn(change.base() == null ? change.mine() : Map.of())));
      replica.discard(commit.number());
    } else {
      log("retries " + commit.number());
      simulation.checks().retries(name);
      replica.retry(commit.number());
      counts.count(OfflineSituation.RETRIED);
    }
  }

  private void breakDisk() {
    log("will meet a disk fault");
    counts.count(OfflineSituation.REPLICA_DISK_FAILED);
    disk.failWrite(
        random.between(1, 4),
        WriteFault.unavailable(random.pick(List.of(WriteFault.Effect.values()))));
    disk.failRecoveries(random.below(2));
  }

  private void die() {
    dead = true;
    counts.count(OfflineSituation.REPLICA_KILLED);
    disk.close();
    throw new PowerCut();
  }

  private void restart() {
    log("starts again");
    disk = random.oneIn(2) ? disk.crash() : disk.crashKeepingUnsynced();
    dead = false;
    remembered.clear();
    assets.remembered().clear();
    replica = open();
  }

  private OfflineReplica open() {
    ObjectService link = LossyLink.of(ObjectService.class, simulation::server, this);
    return OfflineReplica.open(
        disk,
        link,
        new Sync.Settings("server", name, LEASE, limitBytes, 0, workBytes),
        MergeSettings.schemaless(
            new CollectionMerger(
                (collection, tree, view) -> {
                  throw new AssertionError("the rooms have no persistent collections");
                },
                new SplittableRandom(0)),
            simulation.checks().watching(name, resolver)),
        simulation.newEnvironment());
  }

  private void tolerate(StoreException failure) {
    log("fails: " + failure.getMessage());
    counts.countIf(
        failure instanceof NotReplicatedException, OfflineSituation.OBJECT_NOT_REPLICATED);
    boolean explained =
        switch (failure.code()) {
          case UNAVAILABLE, CONFLICT, EXPIRED, OBJECT_GONE -> true;
          case STORAGE_FULL -> limitBytes < 1 << 30;
          case NOT_FOUND -> simulation.mayHaveLostObjects();
          default -> false;
        };
    if (!explained) {
      throw failure;
    }
    dead |= failure.getMessage().contains("open the replica again");
  }

  private void log(String text) {
    Violation.require(
        ++logged < MOST_LOGGED, Violation.Kind.STUCK, () -> name + " goes round in circles");
    simulation.trace().add(name + " " + text);
  }
}
