package dev.holdfast.internal.simulator.engine.actor;

import dev.holdfast.internal.simulator.SmallIdSet;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.simulator.engine.model.Promise;
import dev.holdfast.internal.simulator.engine.model.Situation;
import dev.holdfast.internal.simulator.engine.model.TraceWording;
import dev.holdfast.internal.simulator.engine.world.World;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.registration.HoldingsReceipt;
import dev.holdfast.internal.store.registration.HoldingsReport;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.NavigableSet;
import java.util.Objects;
import java.util.TreeMap;
import java.util.TreeSet;

/**
 * The client's side of one registration: the versions that it keeps, and the answers on their way
 * to it. All of their objects are promised, whatever holdings the service has recorded.
 */
public final class ClientCopies {
  private final World world;
  private final RegistrationSettings settings;
  private final Promise promise;

  /** For each kept object: its own id, and the ids that the kept version refers to. */
  private final Map<Long, SmallIdSet> cache = new TreeMap<>();

  private final NavigableMap<Long, Map<Long, SmallIdSet>> underway = new TreeMap<>();
  private final NavigableSet<Long> stampsSeen = new TreeSet<>(List.of(0L));
  private final List<Promise> watches = new ArrayList<>();
  private int openRequests;
  private long stamp;

  ClientCopies(World world, String id, RegistrationSettings settings, long registeredMillis) {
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

  /** An open request's answer may have any stamp, so no newer stamp is reported meanwhile. */
  void requestSent() {
    openRequests++;
  }

  void requestEnded() {
    openRequests--;
  }

  void fetched(Graph graph) {
    Map<Long, SmallIdSet> versions = new TreeMap<>();
    for (StoredObject object : graph.objects()) {
      SmallIdSet own = SmallIdSet.of(object.id());
      versions.put(object.id(), own.plus(world.model().inFields(own, graph.seq())));
    }
    answered(graph.stamp().orElseThrow(), versions);
  }

  /** Takes an answer that names objects without sending them, as that of a commit does. */
  void named(long answerStamp, SmallIdSet ids) {
    Map<Long, SmallIdSet> each = new TreeMap<>();
    ids.forEach(id -> each.put(id, SmallIdSet.of(id)));
    answered(answerStamp, each);
  }

  void received(HoldingsReceipt receipt) {
    answered(receipt.stamp(), Map.of());
  }

  /** Keeps an object because the service has accepted a report that named it. */
  void adopt(long id) {
    cache.putIfAbsent(id, SmallIdSet.of(id));
    promise.add(SmallIdSet.of(id));
  }

  /** Takes in or gives up some of the answers, in any order. */
  void receiveSome() {
    for (long answerStamp : List.copyOf(underway.keySet())) {
      if (!world.random().oneIn(4)) {
        Map<Long, SmallIdSet> answer = Objects.requireNonNull(underway.remove(answerStamp));
        if (world.random().oneIn(8)) {
          world.count(Situation.ANSWER_LOST);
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
    int odds = world.random().between(1, 3);
    cache.keySet().removeIf(id -> world.random().oneIn(odds));
    narrow();
    SmallIdSet rest = promise.ids();
    world.trace().add(() -> TraceWording.replica(id()) + " needs only " + rest);
  }

  /** Returns the report that the client would send now. */
  HoldingsReport report() {
    if (openRequests == 0) {
      stamp =
          Objects.requireNonNull(
              stampsSeen.lower(underway.isEmpty() ? Long.MAX_VALUE : underway.firstKey()));
    }
    return HoldingsReport.of(stamp, union(cache).toList());
  }

  /** Returns a promise of the objects that the client holds without a break from now on. */
  Promise watch() {
    Promise watch = new Promise(promise.holder(), settings.lease(), world.now());
    watch.add(promise.ids());
    watches.removeIf(Promise::hasEnded);
    watches.add(watch);
    return watch;
  }

  /** Ends the promise and returns true if the failure rightly says that the lease is over. */
  boolean endsWith(StoreException failure) {
    boolean over =
        failure.code() == ErrorCode.EXPIRED
            && failure.getMessage().contains(id())
            && !world.promises().binds(promise);
    if (over && !promise.hasEnded()) {
      world.count(Situation.REPLICA_LEASE_ENDED);
      promise.end();
    }
    return over;
  }

  private void answered(long answerStamp, Map<Long, SmallIdSet> versions) {
    Violation.require(
        world.model().issueStamp(answerStamp),
        Violation.Kind.WRONG_ANSWER,
        () -> "stamp " + answerStamp + " was given out twice");
    underway.put(answerStamp, versions);
    promise.add(union(versions));
  }

  private void narrow() {
    SmallIdSet needed = union(cache);
    underway.values().forEach(answer -> needed.addAll(union(answer)));
    promise.narrowTo(needed);
    watches.forEach(watch -> watch.narrowTo(needed));
  }

  private static SmallIdSet union(Map<Long, SmallIdSet> versions) {
    SmallIdSet all = new SmallIdSet();
    versions.values().forEach(all::addAll);
    return all;
  }
}
