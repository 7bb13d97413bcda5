package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.engine.Sets.add;
import static dev.holdfast.internal.engine.Sets.addKeys;
import static dev.holdfast.internal.engine.Sets.find;
import static dev.holdfast.internal.engine.Sets.member;
import static dev.holdfast.internal.engine.Sets.remove;
import static dev.holdfast.internal.engine.Sets.rootedSet;
import static dev.holdfast.internal.engine.Sets.unique;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.DuplicateKeyException;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class UniqueKeyTest {

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long assets = rootedSet(sim, "assets", Map.of("byKey", unique("key")));

  @Test
  void aDuplicateNamesTheIndexAndTheHolderAndChangesNothing() {
    long earlier = sim.create(Map.of("key", Value.of(new BigDecimal("1.0"))));
    long holder = member(sim, assets, 1);
    long seq = sim.engine.info().seq();

    for (ChangeSet.Builder changes : List.of(addKeys(assets, 2, 1), add(assets, earlier))) {
      DuplicateKeyException refusal =
          catchThrowableOfType(DuplicateKeyException.class, () -> sim.commit(changes));
      assertThat(refusal.index()).isEqualTo("byKey");
      assertThat(refusal.holder()).hasValue(holder);
    }
    assertThat(sim.engine.info().seq()).isEqualTo(seq);
    assertThat(find(sim, assets, "")).containsExactly(holder);
  }

  @Test
  void aDuplicateFailsItsOwnCommitAndNotItsBatch() {
    long writes = sim.storage.writes();
    List<CompletableFuture<CommitResult>> commits =
        List.of(
            sim.start(addKeys(assets, 1)),
            sim.start(addKeys(assets, 1)),
            sim.start(addKeys(assets, 2)));
    sim.await(commits.get(2));

    assertThat(sim.storage.writes()).isEqualTo(writes + 1);
    assertRefused(ErrorCode.DUPLICATE, () -> sim.await(commits.get(1)));
    assertThat(find(sim, assets, "key > 0")).hasSize(2);
  }

  @Test
  void aKeyIsFreeInTheCommitThatChangesOrRemovesItsHolder() {
    long first = member(sim, assets, 1);
    long second = member(sim, assets, 2);
    sim.commit(change().update(set(first, "key", 2)).update(set(second, "key", 1)));
    long third =
        sim.commit(
                addKeys(assets, 1)
                    .members(MemberChange.removing(Value.ref(assets), Value.ref(second))))
            .ids()
            .get("m1");

    assertThat(find(sim, assets, "order by key")).containsExactly(third, first);
  }

  @Test
  void aSetIsClearedAndFilledAgainInOneCommitWhateverItsSize() {
    long[] all =
        sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 500))).ids().values().stream()
            .mapToLong(id -> id)
            .toArray();
    sim.restartWith(settings -> settings.withUpdateBytes(10_000));
    assertRefused(ErrorCode.TOO_LARGE, () -> sim.commit(remove(assets, Arrays.copyOf(all, 499))));
    ChangeSet.Builder clearing = remove(assets, all);
    ChangeSet filling = addKeys(assets, 7).build();
    filling.members().forEach(clearing.create(filling.create().get(0))::members);
    long added = sim.commit(clearing).ids().get("m7");

    assertThat(find(sim, assets, "key >= 0")).containsExactly(added);
    assertRefused(ErrorCode.DUPLICATE, () -> member(sim, assets, 7));
    sim.assertSound();
  }

  @Test
  void nullsAndEmptyListsNeverCollideButElementsDo() {
    for (int i = 0; i < 2; i++) {
      member(sim, assets, Map.of());
      member(sim, assets, Map.of("key", Value.NULL));
      member(sim, assets, Map.of("key", Value.array()));
    }
    member(sim, assets, Map.of("key", Value.array(Value.of(1), Value.of(1), Value.NULL)));

    assertRefused(
        ErrorCode.DUPLICATE, () -> member(sim, assets, Map.of("key", Value.array(Value.of(1)))));
    assertThat(sim.engine.indexes(assets).members()).isEqualTo(7);
  }

  @Test
  void refusesAMemberWhoseUniqueKeyLiesBehindAReference() {
    long sites = rootedSet(sim, "sites", Map.of("byCity", unique("address.city")));
    long address = sim.create(Map.of("city", Value.of("Oslo")));

    assertThatThrownBy(() -> member(sim, sites, Map.of("address", Value.ref(address))))
        .hasMessageContaining("\"byCity\"")
        .hasMessageContaining("leads through a reference");
  }

  @Test
  void aRefusedDuplicateStaysRefusedUnderItsKey() {
    long holder = member(sim, assets, 1);
    ChangeSet delayed = addKeys(assets, 1).build();
    assertRefused(ErrorCode.DUPLICATE, () -> sim.engine.commit(delayed, "once"));
    sim.commit(remove(assets, holder));

    assertThatThrownBy(() -> sim.engine.commit(delayed, "once")).isInstanceOf(StoreException.class);
    assertThat(find(sim, assets, "")).isEmpty();
  }

  @Test
  void anIdempotencyKeyTellsOtherMembersApart() {
    long first = sim.node();
    long second = sim.node();
    sim.engine.commit(add(assets, first).build(), "once");

    assertRefused(ErrorCode.INVALID, () -> sim.engine.commit(add(assets, second).build(), "once"));
  }

  @Test
  void ofALargeTransactionAndAnyCommitDuringItsPreparationOnlyOneGetsAKey() {
    Set<String> winners = new TreeSet<>();
    SimulatedEngine.forEachStep(
        (other, step) -> {
          long contested = rootedSet(other, "assets", Map.of("byKey", unique("key")));
          String transaction = other.begin();
          other.stage(transaction, addKeys(Value.ref(contested), LongStream.range(0, 20)));
          List<CompletableFuture<CommitResult>> rival = new ArrayList<>();
          long due = other.storage.writes() + step;
          other.storage.afterWrite(
              batch -> {
                if (rival.isEmpty() && other.storage.writes() > due) {
                  rival.add(other.start(addKeys(contested, 0)));
                }
              });
          Throwable refusal = catchThrowable(() -> other.commit(transaction, change()));
          other.scheduler.runUntilIdle();
          if (rival.isEmpty()) {
            return false;
          }
          assertThat(refusal == null).isEqualTo(rival.get(0).isCompletedExceptionally());
          assertThat(find(other, contested, "key = 0")).hasSize(1);
          winners.add(refusal == null ? "transaction" : refusal.getClass().getSimpleName());
          return true;
        });
    assertThat(winners).containsExactly("DuplicateKeyException", "transaction");
  }

  @ParameterizedTest
  @ValueSource(ints = {29, 30})
  void largeTransactionsThatCommitAtOnceFailOnlyIfTheyShareAKey(int firstOfRival) {
    String transaction = sim.begin();
    String rival = sim.begin();
    sim.stage(transaction, addKeys(Value.ref(assets), LongStream.range(0, 30)));
    sim.stage(rival, addKeys(Value.ref(assets), LongStream.range(firstOfRival, 60)));
    AtomicBoolean hasStarted = new AtomicBoolean();
    // The rival's whole commit runs while the transaction waits for its first pages.
    sim.storage.afterWrite(
        batch -> {
          if (!hasStarted.getAndSet(true)) {
            sim.scheduler.lane("rival").execute(() -> sim.commit(rival, change()));
          }
        });
    Throwable refusal = catchThrowable(() -> sim.commit(transaction, change()));

    assertThat(refusal == null ? null : refusal.getClass())
        .isEqualTo(firstOfRival < 30 ? DuplicateKeyException.class : null);
    assertThat(find(sim, assets, "key >= 0")).hasSize(firstOfRival < 30 ? 31 : 60);
    sim.assertSound();
  }

  @Test
  void aUniqueIndexHoldsFromTheFirstCommitAfterARestore() {
    long holder = member(sim, assets, 1);
    SimulatedEngine copy = Backed.restore(Backed.up(sim));
    copy.scheduler.hold("indexes");

    assertRefused(ErrorCode.DUPLICATE, () -> member(copy, assets, 1));
    assertThat(find(copy, assets, "key = 1")).containsExactly(holder);
  }
}
