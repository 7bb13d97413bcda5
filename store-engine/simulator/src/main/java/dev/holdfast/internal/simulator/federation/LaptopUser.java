package dev.holdfast.internal.simulator.federation;

import dev.holdfast.internal.simulator.SeededRandom;
import dev.holdfast.internal.simulator.SituationCounts;
import dev.holdfast.internal.simulator.Violation;
import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/** A program that works on a real offline replica, which has pinned all shelves. */
final class LaptopUser implements StubKeeper {
  private final SimulatedNetwork network;
  private final SeededRandom random;
  private final Shelves shelves;
  private final SituationCounts counts;
  private final Laptop laptop;
  private @Nullable String transaction;
  private List<Value> inSnapshot = List.of();

  LaptopUser(
      SimulatedNetwork network, ObjectService server, Shelves shelves, SituationCounts counts) {
    this.network = network;
    this.random = network.random();
    this.shelves = shelves;
    this.counts = counts;
    this.laptop = new Laptop(network, server, shelves.rack());
  }

  @Override
  public void act() {
    int kind = random.below(20);
    List<SetAsideCommit> aside = laptop.replica().setAside();
    if (kind < 7) {
      network.trace().add("a laptop syncs");
      laptop.replica().sync();
    } else if (kind < 14) {
      edit();
    } else if (kind < 16) {
      beginOrEnd();
    } else if (kind < 17) {
      network.trace().add("a laptop crashes");
      counts.count(StubSituation.REPLICA_CRASHED);
      transaction = null;
      inSnapshot = List.of();
      laptop.crash();
    } else if (kind < 18 || aside.isEmpty()) {
      laptop.replica().collect();
    } else if (kind < 19) {
      network.trace().add("a laptop discards a commit");
      laptop.replica().discard(random.pick(aside).number());
    } else {
      network.trace().add("a laptop retries a commit");
      counts.count(StubSituation.COMMIT_RETRIED);
      laptop.replica().retry(random.pick(aside).number());
    }
  }

  @Override
  public List<Value> usable() {
    List<Value> values = inCopies();
    counts.countIf(!values.containsAll(inSnapshot), StubSituation.SNAPSHOT_OF_REPLACED_COPY);
    values.addAll(inSnapshot);
    for (SetAsideCommit commit : laptop.replica().setAside()) {
      counts.count(StubSituation.COMMIT_SET_ASIDE);
      // A waiting commit whose target was collected would be refused.
      Violation.require(
          commit.reason() != SetAsideCommit.Reason.OBJECT_GONE
              && commit.reason() != SetAsideCommit.Reason.REFUSED,
          Violation.Kind.BROKEN_PROMISE,
          commit::detail);
      for (SetAsideCommit.Change change : commit.changes()) {
        Stream.of(change.base(), change.mine(), change.theirs())
            .filter(Objects::nonNull)
            .forEach(fields -> values.addAll(fields.values()));
      }
    }
    return values;
  }

  @Override
  public void settle() {
    if (transaction != null) {
      beginOrEnd();
    }
    laptop.replica().sync();
    List<SetAsideCommit> aside = laptop.replica().setAside();
    if (!aside.isEmpty()) {
      usable();
      aside.forEach(commit -> laptop.replica().discard(commit.number()));
      laptop.replica().sync();
    }
  }

  private void edit() {
    Value value = random.oneIn(3) ? Value.NULL : Shelves.pickStub(usable(), random);
    laptop.set(shelves.pick(), shelves.field(), value);
  }

  private void beginOrEnd() {
    if (transaction == null) {
      network.trace().add("a laptop begins a transaction");
      transaction = laptop.service().begin(Duration.ofDays(1)).id();
      inSnapshot = inCopies();
    } else {
      network.trace().add("a laptop ends its transaction");
      laptop.service().rollback(transaction);
      transaction = null;
      inSnapshot = List.of();
    }
  }

  private List<Value> inCopies() {
    List<Value> values = new ArrayList<>();
    for (StoredObject copy : laptop.service().fetch(FetchRequest.of(shelves.ids())).objects()) {
      values.addAll(copy.fields().values());
    }
    return values;
  }
}
