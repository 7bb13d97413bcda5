package dev.holdfast.suite;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowable;
import static org.assertj.core.api.InstanceOfAssertFactories.THROWABLE;

import dev.holdfast.Holdfast;
import dev.holdfast.Workspace;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.ForkJoinPool;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Changes that spring no trap: those by reflection, and those to values of other workspaces. */
abstract class UntrackedChangeBehaviour extends Behaviour {
  private static final String FIELD = "the field numbers of " + Specimen.class.getName();

  @BeforeEach
  void stock() {
    reopen(Specimen.OPTIONS);
    Specimen first = new Specimen(1);
    first.link = new Specimen(2);
    store.write(ws -> ws.setRoot("s", first));
    reopen(Specimen.OPTIONS);
  }

  @Test
  void anArrayFromAnotherThreadFailsTheWriteAndIsNotStoredLater() throws Exception {
    ExecutorService other = Executors.newSingleThreadExecutor();
    closing(other::shutdown);
    int[] numbers = other.submit(() -> store.read(ws -> specimen(ws).numbers)).get();

    assertThatThrownBy(() -> store.write(ws -> numbers[0] = 9))
        .hasMessageContainingAll(FIELD, "another thread", "get it from its owner again");

    assertThat(other.submit(() -> store.writeAndGet(ws -> specimen(ws).numbers[0])).get()).isOne();
    assertThat(wire.commits()).isEmpty();
  }

  @Test
  void aChangeOutsideAnyWriteIsStoredByTheNextEvenIfThatRollsBack() {
    store.read(ws -> specimen(ws).numbers)[0] = 9;

    rollBack(ws -> specimen(ws).number = 5);

    assertThat(this.<String>afresh(s -> s.number + " " + s.numbers[0])).isEqualTo("1 9");
  }

  @Test
  void aChangeOutsideAnyWriteThatNoCommitFollowsIsRefusedAtClose() {
    store.read(ws -> specimen(ws).numbers)[0] = 9;

    assertThatThrownBy(store::close).hasMessageContainingAll(FIELD, "outside any write()");
    assertThatThrownBy(() -> store.read(ws -> 0)).hasMessageContaining("closed");
  }

  @Test
  void fieldsSetByReflectionAreStoredWhetherOrNotTheyWereLoaded() {
    store.write(
        ws -> {
          set(specimen(ws), "number", 0);
          set(specimen(ws), "list", List.of("x"));
          set(specimen(ws).link, "text", "linked");
        });

    assertThat(
            this.<String>afresh(
                s -> s.number + " " + s.list + " " + s.link.text + " " + s.link.number))
        .isEqualTo("0 [x] linked 2");
  }

  @Test
  void aFieldSetByReflectionIsRolledBack() {
    rollBack(ws -> set(specimen(ws), "text", "undone"));

    store.write(ws -> specimen(ws).number = 5);

    assertThat(this.<String>afresh(s -> s.text)).isEqualTo("t");
  }

  @Test
  void whatAFailedWriteSetOnAnObjectThatItNeverUsedIsRefusedLater() {
    Specimen kept = store.read(ws -> Holdfast.fill(specimen(ws)));
    rollBack(ws -> set(kept, "text", "undone"));

    assertThatThrownBy(() -> store.write(ws -> kept.number = 5))
        .hasMessageContainingAll("text", "reflection", "Holdfast.fill");
    store.write(ws -> kept.number = 5);

    assertThat(this.<String>afresh(s -> s.number + s.text)).isEqualTo("5t");
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aFilledObjectsFieldCanBeSetToNullByReflection(boolean byOption) {
    reopen(Specimen.OPTIONS.withExactReflection(byOption));

    store.write(ws -> set(byOption ? specimen(ws) : Holdfast.fill(specimen(ws)), "link", null));

    assertThat(this.<Boolean>afresh(s -> s.link == null)).isTrue();
  }

  @Test
  void aWriteThatChangesAnObjectOfALongLivedWorkspaceFails() {
    Workspace open = closing(store.workspace());
    Specimen theirs = specimen(open);
    int[] numbers = theirs.numbers;
    List<Runnable> changes =
        List.of(
            () -> theirs.number++,
            () -> theirs.number++,
            () -> numbers[0]++,
            () -> theirs.list.add("x"),
            theirs.visits::increment);

    for (Runnable change : changes) {
      assertThatThrownBy(() -> store.write(ws -> change.run()))
          .hasMessageContainingAll(
              "Holdfast.workspace()", "get the object from the workspace that write() gives you");
    }
    store.write(ws -> specimen(ws).link.number = theirs.number);

    assertThat(this.<String>afresh(s -> s.number + " " + s.link.number)).isEqualTo("1 3");
  }

  @Test
  void aSecondThreadInALongLivedWorkspaceGetsAnError() {
    Specimen link = specimen(closing(store.workspace())).link;
    store.collectGarbage();
    List<Throwable> errors = new ArrayList<>();
    wire.onNext(
        "fetch",
        fetch -> {
          Thread second = new Thread(() -> errors.add(catchThrowable(() -> link.list.size())));
          second.start();
          assertThatCode(second::join).doesNotThrowAnyException();
          return fetch.get();
        });

    assertThat(link.number).isEqualTo(2);

    assertThat(errors)
        .singleElement()
        .asInstanceOf(THROWABLE)
        .hasMessageContaining("in use on another thread");
  }

  @ParameterizedTest
  @ValueSource(ints = {1 << 16, 1 << 26})
  void aParallelStreamReadsObjectsThatAreNotLoaded(int memoryBytes) {
    Room[] rooms = IntStream.range(0, 3_000).mapToObj(i -> new Room("r" + i)).toArray(Room[]::new);
    store.write(
        ws -> {
          Room hall = new Room("hall");
          hall.doors.addAll(List.of(rooms));
          ws.setRoot("hall", hall);
        });
    reopen(Specimen.OPTIONS.withMemoryBytes(memoryBytes));

    List<String> names =
        store.read(
            ws -> ws.root("hall", Room.class).doors.parallelStream().map(it -> it.name).toList());

    assertThat(names).isEqualTo(IntStream.range(0, 3_000).mapToObj(i -> "r" + i).toList());
  }

  @Test
  void aWorkerOfAParallelStreamCannotWrite() {
    ForkJoinPool pool = new ForkJoinPool(1);
    closing(pool::shutdown);

    store.write(
        ws -> {
          Specimen specimen = specimen(ws);
          assertThat(CompletableFuture.runAsync(() -> specimen.number++, pool))
              .failsWithin(Duration.ofMinutes(1))
              .withThrowableThat()
              .withMessageContaining("another thread");
        });

    assertThat(wire.commits()).isEmpty();
  }

  private void rollBack(Consumer<Workspace> work) {
    assertThatThrownBy(
            () ->
                store.write(
                    work.andThen(
                        ws -> {
                          throw new IllegalStateException();
                        })))
        .isInstanceOf(IllegalStateException.class);
  }

  private <T> T afresh(Function<Specimen, T> part) {
    return another(Specimen.OPTIONS).read(ws -> part.apply(specimen(ws)));
  }

  private static Specimen specimen(Workspace ws) {
    return ws.root("s", Specimen.class);
  }

  private static void set(Specimen target, String field, Object value) {
    try {
      Specimen.class.getDeclaredField(field).set(target, value);
    } catch (ReflectiveOperationException e) {
      throw new AssertionError(e);
    }
  }
}
