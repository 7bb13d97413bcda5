package dev.holdfast.internal.engine.collector;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Store;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectionRequest;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.util.Comparator;
import java.util.Map;
import java.util.NavigableMap;
import java.util.Objects;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Knows where garbage may be, and picks the next automatic collection. No object's safety rests on
 * the schedule. Thread-safe; its monitor may be entered under the store's lock.
 */
final class CollectionSchedule {
  /** Automatic full passes take at most about this share of the time: one part in so many. */
  private static final int FULL_PASS_SHARE = 20;

  /** Delays runs that would meet a damaged record again, by two minutes up to about four hours. */
  private static final class Pause {
    private int doublings;
    private long untilMillis;

    void lengthen(long nowMillis) {
      doublings = Math.min(doublings + 1, 8);
      untilMillis = nowMillis + (Duration.ofMinutes(1).toMillis() << doublings);
    }

    void end() {
      doublings = 0;
      untilMillis = 0;
    }
  }

  private record Cuts(long count, long sinceMillis) {
    Cuts plus(Cuts later) {
      return new Cuts(count + later.count, sinceMillis);
    }
  }

  private final Store store;
  private final Partitions partitions;
  private final ClientRoots clientRoots;
  private final Supplier<CollectorSettings> settings;
  private final NavigableMap<Long, Cuts> cuts = new TreeMap<>();

  /** The next id at recent moments, which tells young objects from old. */
  private final NavigableMap<Long, Long> nextIdByMillis = new TreeMap<>();

  /** The ids that commits revealed or cut, by the second. Their values do not tell their age. */
  private final NavigableMap<Long, IdSet> touchedByMillis = new TreeMap<>();

  /** The objects that become garbage without any commit, when their clients let go. */
  private final IdSet keptForNow = new IdSet();

  /** The cuts that the running full pass covers. They are due again if the pass fails. */
  private final Map<Long, Cuts> cutsOfFullPass = new TreeMap<>();

  private final Pause fullPasses = new Pause();
  private final Pause partitionRuns = new Pause();
  private boolean hasBegunMarking;
  private boolean fullPassNeeded;
  private long nextIdAtFullPass;
  private long lastFullPassMillis;
  private long fullPassTookMillis;
  private long notBeforeMillis;

  /** {@code clean} tells whether the store is known to hold no garbage. */
  CollectionSchedule(
      Store store, ClientRoots clientRoots, Supplier<CollectorSettings> settings, boolean clean) {
    this.store = store;
    this.partitions = Partitions.of(store);
    this.clientRoots = clientRoots;
    this.settings = settings;
    this.fullPassNeeded = !clean;
    this.nextIdAtFullPass = store.position().nextId();
    this.lastFullPassMillis = store.nowMillis();
    nextIdByMillis.put(store.nowMillis(), store.position().nextId());
  }

  /** Notes cuts whose targets count as young, since the next commit may link them again. */
  synchronized void cutByCommit(IdSet targets) {
    cut(targets);
    touch(targets);
  }

  /** Notes that references to these objects were cut. */
  synchronized void cut(IdSet targets) {
    if (!targets.isEmpty()) {
      fullPassNeeded = true;
      long now = store.nowMillis();
      partitions
          .split(targets)
          .forEach(
              (partition, ids) -> cuts.merge(partition, new Cuts(ids.size(), now), Cuts::plus));
    }
  }

  /** Notes objects that were committed under older ids. Perhaps nothing refers to them. */
  synchronized void revealed(IdSet ids) {
    fullPassNeeded = true;
    touch(ids);
  }

  synchronized long cutsInto(long partition) {
    Cuts found = cuts.get(partition);
    return found == null ? 0 : found.count();
  }

  /**
   * Notes the changes that come with time alone. The caller must already hold the store's lock:
   * reading the clients' roots takes it, which would otherwise invert the order of the locks.
   */
  synchronized void tick() {
    long nextId = store.position().nextId();
    if (nextIdByMillis.lastEntry().getValue() != nextId) {
      nextIdByMillis.put(store.nowMillis(), nextId);
    }
    nextIdByMillis.headMap(youngSinceKey(), false).clear();
    touchedByMillis.headMap(ripeBefore(), true).clear();
    if (!keptForNow.isEmpty()) {
      IdSet released = clientRoots.released(keptForNow);
      keptForNow.removeAll(released);
      cut(released);
    }
  }

  /** Returns the collection that is due, or null if none is. */
  synchronized @Nullable CollectionRequest due() {
    if (!settings.get().automatic() || store.nowMillis() < notBeforeMillis) {
      return null;
    }
    long ripeBefore = ripeBefore();
    Optional<Long> mostCut =
        cuts.entrySet().stream()
            .filter(entry -> entry.getValue().sinceMillis() <= ripeBefore)
            .max(Comparator.comparingLong(entry -> entry.getValue().count()))
            .map(Map.Entry::getKey);
    long interval =
        Math.max(settings.get().fullInterval().toMillis(), fullPassTookMillis * FULL_PASS_SHARE);
    boolean fullPassDue =
        !isClean()
            && store.nowMillis() - lastFullPassMillis >= interval
            && store.nowMillis() >= fullPasses.untilMillis;
    if (fullPassDue && (cuts.isEmpty() || mostCut.isPresent())) {
      return CollectionRequest.FULL;
    }
    return store.nowMillis() < partitionRuns.untilMillis
        ? null
        : mostCut.map(CollectionRequest::ofPartition).orElse(null);
  }

  /** Notes that a marking covers the cuts so far. Returns the objects that it must spare. */
  synchronized IdSet begin(CollectionRequest request, boolean automatic) {
    hasBegunMarking = true;
    if (request.equals(CollectionRequest.FULL)) {
      cutsOfFullPass.putAll(cuts);
      cuts.clear();
      keptForNow.clear();
      fullPassNeeded = false;
      nextIdAtFullPass = store.position().nextId();
    } else if (!request.dryRun()) {
      cuts.remove(request.partition().getAsLong());
    }
    return automatic ? young() : new IdSet();
  }

  /** The young objects. An unregistered client may create an object and link it a commit later. */
  synchronized IdSet young() {
    IdSet young =
        IdSet.range(
            Objects.requireNonNull(nextIdByMillis.get(youngSinceKey())), store.position().nextId());
    touchedByMillis.tailMap(ripeBefore(), false).values().forEach(young::addAll);
    return young;
  }

  /** Notes that there may be garbage or stubs that only a full pass finds. */
  synchronized void requireFullPass() {
    fullPassNeeded = true;
  }

  synchronized void marked(CollectionRequest request, Marking marking) {
    if (!request.dryRun()) {
      cutsOfFullPass.clear();
      keptForNow.addAll(marking.keptForNow());
      cut(marking.dropped());
      // The object that linked to a survivor may have been garbage itself.
      fullPassNeeded |= marking.keptForRelink();
    }
  }

  /** {@code busyMillis} is the run's time without compaction, which mostly rests. */
  synchronized void ended(
      CollectionReport report, long busyMillis, @Nullable StoreException failure) {
    boolean failedToBegin = !hasBegunMarking;
    hasBegunMarking = false;
    boolean isDamaged = failure != null && failure.code() == ErrorCode.CORRUPT;
    if (report.request().dryRun()) {
      return;
    }
    cutsOfFullPass.forEach((partition, earlier) -> cuts.merge(partition, earlier, Cuts::plus));
    cutsOfFullPass.clear();
    boolean wasFull = report.request().partition().isEmpty();
    if (report.outcome() != CollectionReport.Outcome.COMPLETED) {
      fullPassNeeded = true;
      backOff();
      if (isDamaged && wasFull) {
        fullPasses.lengthen(store.nowMillis());
      } else if (isDamaged && failedToBegin) {
        // The lists of a damaged partition must be built again first, and cannot be.
        partitionRuns.lengthen(store.nowMillis());
      }
    } else if (wasFull) {
      fullPasses.end();
      partitionRuns.end();
      lastFullPassMillis = store.nowMillis();
      fullPassTookMillis = Math.min(busyMillis, Duration.ofHours(1).toMillis());
    }
  }

  /** Delays automatic work, since starting at once after a failure or a cancel helps nobody. */
  synchronized void backOff() {
    notBeforeMillis = store.nowMillis() + Duration.ofMinutes(1).toMillis();
  }

  synchronized boolean isBackingOff() {
    return store.nowMillis() < notBeforeMillis;
  }

  /** Whether nothing that can make garbage has happened since the last full pass began. */
  synchronized boolean isClean() {
    return !fullPassNeeded && nextIdAtFullPass == store.position().nextId();
  }

  /** Whether no garbage could be found even if all clients went away. */
  synchronized boolean isCleanForGood() {
    return isClean() && keptForNow.isEmpty();
  }

  private long youngSinceKey() {
    Long key = nextIdByMillis.floorKey(ripeBefore());
    return key == null ? nextIdByMillis.firstKey() : key;
  }

  /** Rounds down, or the collection that a cut brings about would spare its target. */
  private void touch(IdSet ids) {
    touchedByMillis
        .computeIfAbsent(store.nowMillis() / 1_000 * 1_000, key -> new IdSet())
        .addAll(ids);
  }

  private long ripeBefore() {
    return store.nowMillis() - settings.get().delay().toMillis();
  }
}
