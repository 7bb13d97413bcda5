package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.set;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.Duration;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Function;
import java.util.stream.Collectors;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** An undo neither doubles nor distorts what later commits have built on its commit. */
class UndoLaterWorkTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  @BeforeEach
  void keepHistory() {
    sim.engine.history().keep(Duration.ofHours(1));
  }

  @AfterEach
  void leavesASoundStore() {
    sim.assertSound();
  }

  @ParameterizedTest
  @ValueSource(strings = {"list", "set", "struct"})
  void anElementThatMovedOnIsNotPutBack(String kind) {
    long x = sim.node();
    long y = sim.node();
    Value none = holding(kind);
    Value one = holding(kind, x);
    long id = rooted(Map.of("a", one, "b", none, "c", none));
    long first = sim.commit(always(id).withSet("a", none).withSet("b", one)).seq();
    long second = sim.commit(always(id).withSet("b", none).withSet("c", one)).seq();
    assertConflict(first, "the field \"b\" (back already");
    sim.commit(always(id).withSet("b", holding(kind, y)));
    assertConflict(first, "the field \"b");
    undo(seq());

    undo(second);
    long undone = undo(first);

    assertThat(sim.read(id).fields()).isEqualTo(Map.of("a", one, "b", none, "c", none));
    assertThat(undo(first)).isEqualTo(undone);
  }

  @Test
  void oneOfTwoElementsThatMovedOnIsNotPutBack() {
    long x = sim.node();
    long y = sim.node();
    long id = rooted(Map.of("a", holding("list", x, y), "b", holding("list")));
    long first =
        sim.commit(always(id).withSet("a", holding("list")).withSet("b", holding("list", x, y)))
            .seq();
    sim.commit(always(id).withSet("b", holding("list", y)).withSet("c", holding("list", x)));

    assertConflict(first, "the field \"b[0]\" (back already");
  }

  @Test
  void anAmountThatMovedOnIsNotPaidBack() {
    long id = rooted(Map.of("p", Value.of(100), "q", Value.of(0), "r", Value.of(0)));
    long first = sim.commit(set(id, "p", 90).withSet("q", Value.of(10))).seq();
    sim.commit(set(id, "q", 0).withSet("r", Value.of(10)));

    assertConflict(first, "the field \"q\"");

    assertThat(sim.read(id).fields())
        .isEqualTo(Map.of("p", Value.of(90), "q", Value.of(0), "r", Value.of(10)));
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aMemberThatMovedOnIsNotPutBack(boolean races) {
    long a = Sets.rootedSet(sim, "a", Map.of("byKey", Sets.unique("key")));
    long b = Sets.rootedSet(sim, "b", Map.of());
    long c = Sets.rootedSet(sim, "c", Map.of());
    long x = Sets.member(sim, a, 1);
    long first =
        sim.commit(Sets.remove(a, x).members(Sets.add(b, x).build().members().get(0))).seq();
    sim.engine.history().window();
    CompletableFuture<CommitResult> second =
        sim.start(Sets.remove(b, x).members(Sets.add(c, x).build().members().get(0)));
    if (!races) {
      sim.await(second);
    }

    assertRefused(ErrorCode.CONFLICT, () -> undo(first))
        .hasMessageContainingAll("object " + b + ",", "the membership of object " + x);

    assertThat(Sets.find(sim, a, "key > 0")).isEmpty();
    undo(sim.await(second).seq());
    long undone = undo(first);
    assertThat(Sets.find(sim, a, "key > 0")).containsExactly(x);
    assertThat(undo(first)).isEqualTo(undone);
  }

  @Test
  void aRepeatDoesNotSubtractAgainIfAnotherChangeShowsIt() {
    long id = rooted(Map.of("a", Value.of(1), "n", Value.of(10)));
    long seq = sim.commit(set(id, "a", 2).withIncrement("n", BigDecimal.ONE)).seq();
    long undone = undo(seq);

    assertThat(undo(seq)).isEqualTo(undone);
    sim.commit(add(id, "5"));
    assertConflict(seq, "the field \"a\"");
    assertThat(sim.field(id, "n")).isEqualTo(Value.of(15));
  }

  @Test
  void anIncrementIsNotTakenFromALaterAssignment() {
    long id = rooted(Map.of("n", Value.of(10)));
    long seq = sim.commit(add(id, "5")).seq();
    long reset = sim.commit(set(id, "n", 0)).seq();
    assertConflict(seq, "the field \"n\"");
    long refill = sim.commit(add(id, "15")).seq();
    assertConflict(seq, "the field \"n\"");

    undo(refill);
    undo(reset);
    undo(seq);

    assertThat(sim.field(id, "n")).isEqualTo(Value.of(10));
  }

  @Test
  void anAssignmentThatOvertakesTheSecondAttemptIsNoticed() {
    long id = rooted(Map.of("n", Value.of(10)));
    long seq = sim.commit(add(id, "5")).seq();
    sim.engine.history().window();
    CompletableFuture<CommitResult> rivals =
        sim.start(change().update(increment(id, "n")))
            .thenCompose(done -> sim.start(change().update(set(id, "n", 0))));

    assertRefused(ErrorCode.CONFLICT, () -> undo(seq));

    assertThat(rivals).isCompleted();
    assertThat(sim.field(id, "n")).isEqualTo(Value.of(0));
  }

  @Test
  void anExactRestoreCountsAsAnIncrement() {
    long id = rooted(Map.of());
    long first = sim.commit(add(id, "5")).seq();
    undo(sim.commit(add(id, "0.5")).seq());
    long undone = undo(first);
    assertThat(sim.read(id).fields()).isEmpty();
    sim.commit(add(id, "100"));

    undo(undone);

    assertThat(sim.field(id, "n")).isEqualTo(Value.of(105));
  }

  @Test
  void findsTheOneAssignmentAmongManyIncrements() {
    long id = rooted(Map.of("n", Value.of(0)));
    long early = sim.commit(add(id, "5")).seq();
    addOnes(id, 255);
    sim.commit(set(id, "n", 0));
    long late = sim.commit(add(id, "7")).seq();
    sim.commit(set(id, "other", 1));
    addOnes(id, 600);

    assertConflict(early, "the field \"n\"");
    undo(late);

    assertThat(sim.field(id, "n")).isEqualTo(Value.of(600));
  }

  @Test
  void aCreatedObjectLeavesWithItsLaterEditsAndComesBackWithThem() {
    CommitResult made =
        sim.commit(change().create("it", "Node", Map.of()).root("it", Value.newRef("it")));
    long id = made.ids().get("it");
    sim.commit(set(id, "later", 1));

    long undone = undo(made.seq());
    assertThat(sim.read(0).fields()).isEmpty();
    sim.collect();
    undo(undone);

    assertThat(sim.field(0, "it")).isEqualTo(Value.ref(id));
    assertThat(sim.field(id, "later")).isEqualTo(Value.of(1));
  }

  private void addOnes(long id, int times) {
    for (int i = 0; i < times; i++) {
      sim.commit(increment(id, "n"));
    }
  }

  private void assertConflict(long seq, String named) {
    long latest = seq();
    assertRefused(ErrorCode.CONFLICT, () -> undo(seq)).hasMessageContaining(named);
    assertThat(seq()).isEqualTo(latest);
  }

  private long undo(long seq) {
    return sim.engine.history().undo(seq, Provenance.NONE, null).seq();
  }

  private long seq() {
    return sim.engine.info().seq();
  }

  private long rooted(Map<String, Value> fields) {
    return sim.commit(change().create("it", "Node", fields).root("it", Value.newRef("it")))
        .ids()
        .get("it");
  }

  private static Update add(long id, String amount) {
    return always(id).withIncrement("n", new BigDecimal(amount));
  }

  private static Value holding(String kind, long... ids) {
    List<Value> elements = Arrays.stream(ids).<Value>mapToObj(Value::ref).toList();
    return switch (kind) {
      case "list" -> new Value.Array(elements);
      case "set" -> new Value.Tagged("set", new Value.Array(elements));
      default ->
          new Value.Struct(
              elements.stream().collect(Collectors.toMap(Value::toString, Function.identity())));
    };
  }
}
