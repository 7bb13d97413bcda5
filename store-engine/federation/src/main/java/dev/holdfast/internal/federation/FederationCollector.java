package dev.holdfast.internal.federation;

import dev.holdfast.internal.engine.EngineParts;
import dev.holdfast.internal.federation.cycles.CycleCollector;
import dev.holdfast.internal.federation.messaging.MessageTopic;
import dev.holdfast.internal.federation.messaging.Messenger;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.Holder;
import java.util.Optional;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Function;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * Leads collections over a whole federation, and takes this service's turn in those that others
 * lead. A turn reclaims only what an agreement on a cycle would, which any peer may ask for. It
 * changes no setting, and a paused collector refuses it. Thread-safe.
 */
public final class FederationCollector {
  private final EngineParts parts;
  private final Messenger messenger;
  private final ReferenceLists lists;
  private final CycleCollector cycles;
  private final Set<FederationCollection> running = ConcurrentHashMap.newKeySet();
  private volatile @Nullable FederationCollection latest;

  FederationCollector(
      EngineParts parts, Messenger messenger, ReferenceLists lists, CycleCollector cycles) {
    this.parts = parts;
    this.messenger = messenger;
    this.lists = lists;
    this.cycles = cycles;
    messenger.on(
        MessageTopic.COLLECT,
        (from, in, out) -> {
          ScionGrants.checkNotRemoved(parts, from);
          takeTurn(in.nextText(), Set.copyOf(in.nextTexts())).writeTo(out);
        });
  }

  /** Collects on the caller's thread. */
  public FederationReport collect() {
    return parts.store().await(start(work -> CompletableFuture.completedFuture(work.get())));
  }

  /** Starts a collection, unless the collector is paused. */
  public CompletableFuture<FederationReport> start(
      Function<Supplier<FederationReport>, CompletableFuture<FederationReport>> worker) {
    parts.collector().checkNotPaused();
    FederationCollection collection = new FederationCollection(messenger, cycles);
    running.add(collection);
    latest = collection;
    try {
      return worker
          .apply(collection::run)
          .whenComplete((done, failure) -> running.remove(collection));
    } catch (RuntimeException e) {
      running.remove(collection);
      collection.fail(e);
      throw e;
    }
  }

  /** The collection that this service started last, since it was opened. */
  public Optional<FederationReport> latest() {
    return Optional.ofNullable(latest).map(FederationCollection::report);
  }

  /** Ends the collections that this service leads, once their present step is over. */
  void cancel() {
    running.forEach(FederationCollection::cancel);
  }

  private CollectionTurn takeTurn(String lastMark, Set<String> silent) {
    if (parts.collector().settings().paused()) {
      return CollectionTurn.refusal(CollectionTurn.Result.PAUSED);
    }
    boolean bound = cycles.staysBound();
    String mark =
        parts.store().terms().current() + "/" + parts.store().locked(parts.scions()::releases);
    if (mark.equals(lastMark)) {
      return new CollectionTurn(
          CollectionTurn.Result.UNCHANGED, 0, mark, lists.sendListsExcept(silent), false, bound);
    }
    CollectionReport report = parts.store().await(parts.collector().collect());
    boolean completed = report.outcome() == CollectionReport.Outcome.COMPLETED;
    // A snapshot, such as another search's, is likely to be over by the next round.
    boolean again =
        report.deferred().stream()
            .anyMatch(it -> it.kind() == Holder.Kind.SNAPSHOT && !it.keepsThePast());
    return new CollectionTurn(
        completed ? CollectionTurn.Result.COLLECTED : CollectionTurn.Result.CANCELLED,
        report.reclaimed(),
        again ? "" : mark,
        lists.sendListsExcept(silent),
        !report.deferred().isEmpty(),
        bound);
  }
}
