package dev.holdfast.internal.simulator;

import dev.holdfast.internal.store.ErrorCode;
import dev.holdfast.internal.store.Graph;
import dev.holdfast.internal.store.Holder;
import dev.holdfast.internal.store.Receipt;
import dev.holdfast.internal.store.ReplicaSettings;
import dev.holdfast.internal.store.Report;
import dev.holdfast.internal.store.StoreException;
import dev.holdfast.internal.store.StoredObject;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * One replica as its client knows it: the versions that it keeps, and the answers on their way to
 * it. All of those are promised, whatever the service believes that it holds.
 */
final class Replica {
  private final World world;
  private final ReplicaSettings settings;
  private final Promise promise;

  /** By object: itself, and what the version kept refers to. */
  private final Map<Long, Ids> cache = new TreeMap<>();

  private final NavigableMap<Long, Map<Long, Ids>> underway = new TreeMap<>();
  private final NavigableSet<Long> stampsSeen = new TreeSet<>(List.of(0L));
  private final List<Promise> watches = new ArrayList<>();
  private int openRequests;
  private long stamp;

  Replica(World world, String id, ReplicaSettings settings, long registeredMillis) {
    this.world = world;
    this.settings = settings;
    this.promise =
        world
            .promises()
            .make(new Holder(Holder.Kind.REPLICA, id), settings.lease(), registeredMillis);
  }

  String id() {
    return promise.holder().name();
  }

  boolean isDurable() {
    return settings.durable();
  }

  Promise promise() {
    return promise;
  }

  /** While a request is open, its answer may have any stamp, so no newer one is reported. */
  void requestSent() {
    openRequests++;
  }

  void requestEnded() {
    openRequests--;
  }

  void fetched(Graph graph) {
    Map<Long, Ids> versions = new TreeMap<>();
    for (StoredObject object : graph.objects()) {
      versions.put(object.id(), world.model().reach(Ids.of(object.id()), graph.seq(), 1));
    }
    answered(graph.stamp().orElseThrow(), versions);
  }

  void committed(long answerStamp, Ids createdOrLinked) {
    Map<Long, Ids> each = new TreeMap<>();
    createdOrLinked.forEach(id -> each.put(id, Ids.of(id)));
    answered(answerStamp, each);
  }

  void received(Receipt receipt) {
    answered(receipt.stamp(), Map.of());
  }

  /** The service has accepted a report that named this object. */
  void adopt(long id) {
    cache.putIfAbsent(id, Ids.of(id));
    promise.add(Ids.of(id));
  }

  /** Takes in or gives up some of the answers, in any order. */
  void receiveSome() {
    for (long answerStamp : List.copyOf(underway.keySet())) {
      if (!world.dice().oneIn(4)) {
        Map<Long, Ids> answer = Objects.requireNonNull(underway.remove(answerStamp));
        if (world.dice().oneIn(8)) {
          world.census().count(Situation.ANSWER_LOST);
        } else {
          cache.putAll(answer);
          stampsSeen.add(answerStamp);
        }
      }
    }
    narrow();
  }

  void receiveAll() {
    underway.values().forEach(cache::putAll);
    stampsSeen.addAll(underway.keySet());
    underway.clear();
    narrow();
  }

  void forgetSome() {
    int odds = world.dice().between(1, 3);
    cache.keySet().removeIf(id -> world.dice().oneIn(odds));
    narrow();
    Ids rest = promise.ids();
    world.trace().add(() -> Wording.replica(id()) + " needs only " + rest);
  }

  /** What it would report now. */
  Report report() {
    if (openRequests == 0) {
      stamp =
          Objects.requireNonNull(
              stampsSeen.lower(underway.isEmpty() ? Long.MAX_VALUE : underway.firstKey()));
    }
    return Report.of(stamp, union(cache).toList());
  }

  /** What it holds from now on without a break, until the watch is ended. */
  Promise watch() {
    Promise watch = new Promise(promise.holder(), settings.lease(), world.now());
    watch.add(promise.ids());
    watches.removeIf(Promise::hasEnded);
    watches.add(watch);
    return watch;
  }

  /** Whether this failure says that it is over, at a time when it may be. */
  boolean endsWith(StoreException failure) {
    boolean over =
        failure.code() == ErrorCode.EXPIRED
            && failure.getMessage().contains(id())
            && !world.promises().binds(promise);
    if (over && !promise.hasEnded()) {
      world.census().count(Situation.REPLICA_LEASE_ENDED);
      promise.end();
    }
    return over;
  }

  private void answered(long answerStamp, Map<Long, Ids> versions) {
    Violation.require(
        world.model().issueStamp(answerStamp),
        Violation.Kind.WRONG_ANSWER,
        () -> "stamp " + answerStamp + " was given out twice");
    underway.put(answerStamp, versions);
    promise.add(union(versions));
  }

  private void narrow() {
    Ids needed = union(cache);
    underway.values().forEach(answer -> needed.addAll(union(answer)));
    promise.narrowTo(needed);
    watches.forEach(watch -> watch.narrowTo(needed));
  }

  private static Ids union(Map<Long, Ids> versions) {
    Ids all = new Ids();
    versions.values().forEach(all::addAll);
    return all;
  }
}
