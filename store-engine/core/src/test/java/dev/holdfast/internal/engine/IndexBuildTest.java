package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.engine.Sets.addKeys;
import static dev.holdfast.internal.engine.Sets.find;
import static dev.holdfast.internal.engine.Sets.index;
import static dev.holdfast.internal.engine.Sets.member;
import static dev.holdfast.internal.engine.Sets.query;
import static dev.holdfast.internal.engine.Sets.redefine;
import static dev.holdfast.internal.engine.Sets.remove;
import static dev.holdfast.internal.engine.Sets.rootedSet;
import static dev.holdfast.internal.engine.Sets.status;
import static dev.holdfast.internal.engine.Sets.unique;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.internal.store.query.SetStatus.State;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class IndexBuildTest {

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long assets = rootedSet(sim, "assets", Map.of());

  @Test
  void goesOnAfterACrashAtAnyStepWhileClientsCommit() {
    int steps =
        SimulatedEngine.forEachStep(
            (other, step) -> {
              long built = rootedSet(other, "assets", Map.of());
              Map<String, Long> ids =
                  other.commit(addKeys(Value.ref(built), LongStream.range(0, 9))).ids();
              other.commit(redefine(built, Map.of("byKey", unique("key"))));
              for (int i = 0; i < step; i++) {
                other.scheduler.step();
              }
              boolean wasBuilding = status(other, built, "byKey").state() == State.BUILDING;
              other.commit(remove(built, ids.get("m1")).update(set(ids.get("m4"), "key", 1)));
              assertThat(find(other, built, "key = 1")).containsExactly(ids.get("m4"));
              other.crash();
              other.passSeconds(2);

              QueryResult found = query(other, null, Search.in(built, "key between 1 and 4"));
              assertThat(found.plan()).isEqualTo(new QueryResult.Plan("byKey", 3));
              return wasBuilding;
            });
    assertThat(steps).isGreaterThan(10);
  }

  @Test
  void aUniqueIndexOverDuplicatesFailsAndIsBuiltAgainWhenItsSetIsUpdated() {
    long first = member(sim, assets, 1);
    sim.commit(addKeys(assets, 2, 3, 4));
    long second = member(sim, assets, 1);
    Update defining = redefine(assets, Map.of("byKey", unique("key"), "plain", index("key")));
    sim.commit(defining);
    sim.scheduler.runUntilIdle();

    SetStatus.Index failed = status(sim, assets, "byKey");
    assertThat(failed.state()).isEqualTo(State.FAILED);
    assertThat(failed.duplicates()).containsExactly(first, second);
    assertThat(failed.error()).isEqualTo("objects 2 and 6 have the same key");
    assertThat(status(sim, assets, "plain").state()).isEqualTo(State.READY);

    sim.commit(set(second, "key", 5));
    sim.commit(defining);
    sim.scheduler.runUntilIdle();
    assertRefused(ErrorCode.DUPLICATE, () -> member(sim, assets, 5));
    sim.assertSound();
  }

  @Test
  void aRenamedIndexKeepsItsKeysAndADroppedOneGivesItsSpaceBack() {
    sim.restartWith(settings -> settings.withStepObjects(8));
    sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 500)));
    sim.commit(redefine(assets, Map.of("old", index("key"))));
    sim.passSeconds(2);
    sim.scheduler.hold("indexes");
    sim.commit(redefine(assets, Map.of("new", index("key"))));
    assertThat(status(sim, assets, "new").state()).isEqualTo(State.READY);
    assertThat(Sets.pages(sim)).hasSizeGreaterThan(10);

    sim.scheduler.release("indexes");
    sim.commit(redefine(assets, Map.of()));
    sim.passSeconds(3);
    assertThat(Sets.pages(sim)).isEmpty();
  }

  @Test
  void aSnapshotKeepsThePagesThatItReads() {
    sim.commit(redefine(assets, Map.of("byKey", index("key"))));
    sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 50)));
    sim.restart();
    String transaction = sim.begin();
    sim.commit(redefine(assets, Map.of()));
    sim.passSeconds(3);
    List<String> kept = Sets.pages(sim);

    QueryResult found = query(sim, transaction, Search.in(assets, "key >= 0"));
    assertThat(found.plan()).isEqualTo(new QueryResult.Plan("byKey", 50));
    sim.engine.rollback(transaction);
    sim.passSeconds(3);
    assertThat(Sets.pages(sim)).hasSizeLessThan(kept.size() / 2);
  }

  @Test
  void refusesAMemberWithTooManyKeysBeforeTheyFillTheHeap() {
    sim.restartWith(settings -> settings.withUpdateBytes(1 << 20));
    Map<String, IndexDefinition> many = new TreeMap<>();
    IntStream.range(0, Limits.SET_INDEXES).forEach(i -> many.put("by" + i, index("a", "b")));
    Value list = new Value.Array(LongStream.range(0, 315).mapToObj(Value::of).toList());
    Map<String, Value> fields = Map.of("a", list, "b", list, "c", Value.of("c".repeat(200)));
    long wide = rootedSet(sim, "wide", Map.of("long", index("c", "c", "a", "b")));
    sim.commit(redefine(assets, many));

    assertThatThrownBy(() -> member(sim, assets, fields))
        .hasMessageContaining("one commit changes");
    assertThatThrownBy(() -> member(sim, wide, fields))
        .hasMessageContaining("the keys of one member");
  }

  @Test
  void refusesAWrongDefinitionAndNamesTheIndex() {
    for (IndexDefinition wrong :
        List.of(
            index(),
            index("a b"),
            index(":p"),
            index("1"),
            new IndexDefinition(List.of("a"), true, true))) {
      Map<String, IndexDefinition> indexes = Map.of("mine", wrong);
      assertThatThrownBy(() -> sim.commit(redefine(assets, indexes)))
          .hasMessageContaining("index \"mine\"");
      assertThatThrownBy(() -> rootedSet(sim, "other", indexes))
          .hasMessageContaining("\"new:other\": index \"mine\"");
    }
  }
}
