package dev.holdfast.internal.system;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.ObjectService;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.fetch.Graph;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Random;
import java.util.Set;
import java.util.UUID;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import java.util.stream.Stream;

/**
 * Transfers between accounts, and their history. Each moves an amount and the only reference to a
 * coin, makes garbage, and leaves a receipt by which the store itself tells what was applied.
 * Thread-safe.
 */
final class Bank {
  private static final int ACCOUNTS = 20;
  private static final int OPENING_BALANCE = 1_000;

  private enum Fate {
    ACKNOWLEDGED,
    REFUSED,
    UNKNOWN
  }

  private final Map<String, Fate> history = new ConcurrentHashMap<>();
  private final AtomicLong acknowledgedSeq = new AtomicLong();

  /** The accounts get the ids from 1. */
  Bank(ObjectService service) {
    ChangeSet.Builder changes = ChangeSet.builder();
    for (int i = 0; i < ACCOUNTS; i++) {
      changes
          .root("account" + i, Value.newRef("a" + i))
          .create(
              "a" + i,
              "Account",
              Map.of("balance", Value.of(OPENING_BALANCE), "coin", Value.newRef("c" + i)));
    }
    IntStream.range(0, ACCOUNTS).forEach(i -> changes.create("c" + i, "Coin", Map.of()));
    service.commit(changes.build());
  }

  long acknowledgedSeq() {
    return acknowledgedSeq.get();
  }

  void transfer(ObjectService service, Random random) {
    long from = 1 + random.nextInt(ACCOUNTS);
    long to = 1 + (from + random.nextInt(ACCOUNTS - 1)) % ACCOUNTS;
    long known = acknowledgedSeq();
    Graph graph = TestCluster.eventually(() -> service.fetch(FetchRequest.of(List.of(from, to))));
    assertThat(graph.seq()).as("a read after an acknowledged commit").isGreaterThanOrEqualTo(known);

    String key = UUID.randomUUID().toString();
    ChangeSet changes =
        changes(key, graph.objects().get(0), graph.objects().get(1), 1 + random.nextInt(50));
    Fate fate = attempt(service, changes, key, Fate.REFUSED);
    if (fate == Fate.UNKNOWN && random.nextBoolean()) {
      fate =
          TestCluster.eventually(
              () ->
                  Optional.of(attempt(service, changes, key, Fate.UNKNOWN))
                      .filter(told -> told != Fate.UNKNOWN)
                      .orElse(null));
    }
    history.put(key, fate);
  }

  /** Holds the history against what is stored, and returns a summary. */
  String audit(ObjectService service) {
    Map<Long, Long> expected = new HashMap<>();
    Map<Long, Long> balances = new HashMap<>();
    List<String> applied = new ArrayList<>();
    Set<Value> coins = new HashSet<>();
    for (long id = 1; id <= ACCOUNTS; id++) {
      StoredObject account = service.fetch(FetchRequest.of(id)).objects().get(0);
      balances.put(id, number(account, "balance"));
      expected.merge(id, (long) OPENING_BALANCE, Long::sum);
      coins.add(account.fields().get("coin"));
      for (StoredObject receipt :
          service
              .fetch(
                  FetchRequest.of(id).withDepth(FetchRequest.ALL).withLimit(Limits.FETCH_OBJECTS))
              .objects()) {
        if (receipt.fields().get("key") instanceof Value.Text key) {
          applied.add(key.value());
          expected.merge(id, -number(receipt, "amount"), Long::sum);
          expected.merge(number(receipt, "to"), number(receipt, "amount"), Long::sum);
        }
      }
    }
    Set<String> distinct = new HashSet<>(applied);
    assertThat(balances.values().stream().mapToLong(Long::longValue).sum())
        .as("the total")
        .isEqualTo((long) ACCOUNTS * OPENING_BALANCE);
    assertThat(balances).as("the balances, by the receipts").isEqualTo(expected);
    assertThat(coins).hasSize(ACCOUNTS);
    assertThat(applied.size() - distinct.size()).as("applied twice").isZero();
    assertThat(keys(Fate.ACKNOWLEDGED).filter(key -> !distinct.contains(key)))
        .as("acknowledged, and missing")
        .isEmpty();
    assertThat(keys(Fate.REFUSED).filter(distinct::contains)).as("refused, and applied").isEmpty();
    return "%d acknowledged, %d refused, %d unknown of which %d were applied"
        .formatted(
            keys(Fate.ACKNOWLEDGED).count(),
            keys(Fate.REFUSED).count(),
            keys(Fate.UNKNOWN).count(),
            keys(Fate.UNKNOWN).filter(distinct::contains).count());
  }

  private static ChangeSet changes(String key, StoredObject from, StoredObject to, int amount) {
    return ChangeSet.builder()
        .create(
            "receipt",
            "Receipt",
            Map.of(
                "key",
                Value.of(key),
                "amount",
                Value.of(amount),
                "to",
                Value.of(to.id()),
                "before",
                from.fields().getOrDefault("receipt", Value.NULL)))
        .create("note", "Note", Map.of())
        .update(
            Update.of(from.id(), new Condition.Version(from.version()))
                .withIncrement("balance", BigDecimal.valueOf(-amount))
                .withSet("coin", to.fields().get("coin"))
                .withSet("receipt", Value.newRef("receipt"))
                .withSet("note", Value.newRef("note")))
        .update(
            Update.of(to.id(), new Condition.Version(to.version()))
                .withIncrement("balance", BigDecimal.valueOf(amount))
                .withSet("coin", from.fields().get("coin")))
        .build();
  }

  private Fate attempt(ObjectService service, ChangeSet changes, String key, Fate ifUnavailable) {
    try {
      acknowledgedSeq.accumulateAndGet(service.commit(changes, key).seq(), Math::max);
      return Fate.ACKNOWLEDGED;
    } catch (CommitInDoubtException e) {
      return Fate.UNKNOWN;
    } catch (StoreException e) {
      assertThat(e.code()).as(e.getMessage()).isIn(ErrorCode.CONFLICT, ErrorCode.UNAVAILABLE);
      return e.code() == ErrorCode.CONFLICT ? Fate.REFUSED : ifUnavailable;
    }
  }

  private Stream<String> keys(Fate fate) {
    return history.entrySet().stream()
        .filter(entry -> entry.getValue() == fate)
        .map(Map.Entry::getKey);
  }

  private static long number(StoredObject object, String field) {
    return ((Value.Int) object.fields().get(field)).value();
  }
}
