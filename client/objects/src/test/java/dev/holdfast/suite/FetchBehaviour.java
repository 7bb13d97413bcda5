package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.FetchPlan;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.Workspace;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.registration.HoldingsReport;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Collections;
import java.util.Deque;
import java.util.HashSet;
import java.util.IdentityHashMap;
import java.util.List;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.Semaphore;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.BiConsumer;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What each fetch plan brings. */
abstract class FetchBehaviour extends Behaviour {
  private static int walk(Room first) {
    int count = 0;
    for (Room room = first; room != null; room = room.next) {
      count++;
    }
    return count;
  }

  /** Without the fetch of the roots, which may bring more along. */
  private List<Integer> fetchSizes(FetchPlan plan, Consumer<Room> work) {
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
    store.write(
        ws -> {
          Room first = lobby(ws);
          wire.clear();
          ws.useFetchPlan(plan);
          work.accept(first);
        });
    return sizes();
  }

  private List<Integer> sizes() {
    return wire.fetched().stream().map(List::size).toList();
  }

  @Test
  void eachPlanBringsWhatItSays() {
    store.write(ws -> ws.setRoot("lobby", Room.chain(13)));
    assertThat(fetchSizes(FetchPlan.one(), FetchBehaviour::walk)).hasSize(12).containsOnly(1);
    assertThat(fetchSizes(FetchPlan.depth(2), FetchBehaviour::walk)).containsExactly(3, 3, 3, 3);
    assertThat(fetchSizes(FetchPlan.cluster(5), FetchBehaviour::walk)).containsExactly(5, 5, 2);
    assertThat(fetchSizes(FetchPlan.whole(), FetchBehaviour::walk)).containsExactly(12);
  }

  @Test
  void anObjectIsNotFetchedUntilAFieldIsUsed() {
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", new Room("Lab"), new Room("Shop"))));
    assertThat(fetchSizes(FetchPlan.one(), lobby -> lobby.doors.forEach(Room::hashCode))).isEmpty();
  }

  @Test
  void aCallsPlanEndsWithTheCall() {
    store.write(ws -> ws.setRoot("lobby", Room.chain(6)));
    assertThat(fetchSizes(FetchPlan.cluster(3), first -> first.next.visits++)).containsExactly(3);
    wire.clear();
    store.read(ws -> walk(lobby(ws)));
    assertThat(sizes()).containsExactly(1, 1);
  }

  @Test
  void prefetchingTheWholeGraphLeavesNothingToFetch() {
    store.write(ws -> ws.setRoot("lobby", Room.chain(10_000)));
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
    try (Workspace ws = store.workspace()) {
      ws.prefetch(lobby(ws), FetchPlan.whole());
      wire.clear();
      assertThat(walk(lobby(ws))).isEqualTo(10_000);
    }
    assertThat(sizes()).isEmpty();
  }

  @Test
  void theDefaultGrowsWhileAWalkUsesWhatItGets() {
    store.write(ws -> ws.setRoot("lobby", Room.chain(10_000)));
    reopen();
    assertThat(store.<Integer>read(ws -> walk(lobby(ws)))).isEqualTo(10_000);
    assertThat(sizes()).hasSizeLessThan(7);
    assertThat(sizes().subList(0, 3)).isSorted().doesNotHaveDuplicates();
  }

  @Persistent
  static class Part {
    List<Object> parts = new ArrayList<>();
  }

  @Test
  void fieldsOfAnOpenTypeCostNoFetchForEachObject() {
    Random random = new Random(1);
    List<Part> all = Stream.generate(Part::new).limit(3_000).toList();
    for (int i = 0; i < all.size(); i++) {
      all.get(i).parts.add(all.get((i + 1) % all.size()));
      for (int more = 0; more < 3; more++) {
        all.get(i).parts.add(all.get(random.nextInt(all.size())));
      }
    }
    store.write(ws -> ws.setRoot("part", all.get(0)));
    reopen();
    Set<Object> seen = new HashSet<>();
    store.write(
        ws -> {
          Deque<Part> waiting = new ArrayDeque<>(List.of(ws.root("part", Part.class)));
          while (!waiting.isEmpty()) {
            waiting.pop().parts.stream().filter(seen::add).forEach(it -> waiting.push((Part) it));
          }
        });
    assertThat(seen).hasSize(3_000);
    assertThat(sizes()).hasSizeLessThan(150);
  }

  @Test
  void aLongListIsFetchedInItsOwnOrderWhateverTheIds() {
    Room[] rooms = Stream.generate(() -> new Room("Room")).limit(10_000).toArray(Room[]::new);
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", rooms)));
    store.write(ws -> Collections.shuffle(lobby(ws).doors, new Random(1)));
    reopen();
    store.write(ws -> assertThat(lobby(ws).doors).allMatch(room -> room.name.equals("Room")));
    assertThat(sizes()).hasSizeLessThan(10);
  }

  @Test
  void theDefaultShrinksWhenWhatItBringsGoesUnused() {
    List<Room> heads = Stream.generate(() -> Room.chain(300)).limit(30).toList();
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", heads.toArray(Room[]::new))));
    List<Long> ids = store.read(ws -> heads.stream().map(it -> ws.idOf(it).orElseThrow()).toList());
    reopen();
    store.write(
        ws -> {
          walk(ws.find(ids.get(0), Room.class));
          ids.forEach(id -> assertThat(ws.find(id, Room.class).name).isEqualTo("0"));
        });
    List<Integer> sizes = sizes();
    assertThat(Collections.max(sizes)).isGreaterThan(200);
    assertThat(sizes.subList(sizes.size() - 10, sizes.size())).allMatch(size -> size <= 16);
  }

  @Test
  void theDefaultFetchesTheElementsOfALongListTogether() {
    Room[] doors = Stream.generate(() -> new Room("Door")).limit(3_000).toArray(Room[]::new);
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", doors)));
    reopen();
    assertThat(store.<List<String>>read(ws -> lobby(ws).doorNames())).hasSize(3_000);
    assertThat(sizes()).hasSizeLessThan(7);
  }

  @Test
  void workspacesShareWhatWasFetchedUntilItChanges() {
    writeElsewhere(ws -> ws.setRoot("lobby", Room.chain(5)));
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
    store.read(ws -> walk(lobby(ws)));
    writeElsewhere(ws -> lobby(ws).visits++);
    wire.clear();
    try (Workspace ws = store.workspace()) {
      assertThat(walk(lobby(ws)) + lobby(ws).visits).isEqualTo(6);
    }
    assertThat(wire.fetched()).containsExactly(List.of(recordOf("lobby").id()));
  }

  private void storeGraph(int size, BiConsumer<List<Room>, Integer> linker) {
    List<Room> all = Stream.generate(() -> new Room("Room")).limit(size).toList();
    IntStream.range(0, size).forEach(i -> linker.accept(all, i));
    store.write(ws -> ws.setRoot("lobby", all.get(0)));
    reopen();
  }

  private int visitAll(BiConsumer<Deque<Room>, Room> enqueue) {
    return store.read(
        ws -> {
          Set<Room> seen = Collections.newSetFromMap(new IdentityHashMap<>());
          Deque<Room> waiting = new ArrayDeque<>(List.of(lobby(ws)));
          seen.addAll(waiting);
          while (!waiting.isEmpty()) {
            waiting.pop().doors.stream()
                .filter(seen::add)
                .forEach(it -> enqueue.accept(waiting, it));
          }
          return seen.size();
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aWalkOfADenseGraphFetchesEachObjectAboutOnce(boolean depthFirst) {
    Random random = new Random(1);
    storeGraph(
        20_000,
        (all, i) ->
            all.get(i)
                .doors
                .addAll(
                    List.of(all.get((i + 1) % all.size()), all.get(random.nextInt(all.size())))));
    assertThat(visitAll(depthFirst ? Deque::push : Deque::add)).isEqualTo(20_000);
    assertThat(sizes().stream().mapToInt(size -> size).sum()).isLessThan(24_000);
    assertThat(sizes()).hasSizeLessThan(150);
  }

  @Test
  void aDepthFirstWalkThatKeepsWaitingGetsEverLargerFetches() {
    Random random = new Random(1);
    List<Room> rooms = Stream.generate(() -> new Room("Room")).limit(40_000).toList();
    // As among packages: each refers to a few, whose own closures are small.
    for (int i = 0; i < 20_000; i++) {
      rooms.get(i).doors.add(rooms.get(20_000 + random.nextInt(20_000)));
    }
    List<Room> listed = new ArrayList<>(rooms);
    Collections.shuffle(listed, random);
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", listed.toArray(Room[]::new))));
    reopen();

    int names =
        store.read(
            ws -> lobby(ws).doors.stream().mapToInt(room -> room.doorNames().size() + 1).sum());

    assertThat(names).isEqualTo(60_000);
    assertThat(sizes()).hasSizeLessThan(100);
  }

  @Test
  void oneOfManyChainsIsFetchedInDepth() {
    Room[] heads =
        Stream.concat(
                Stream.of(Room.chain(3_000)), Stream.generate(() -> Room.chain(2)).limit(3_000))
            .toArray(Room[]::new);
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", heads)));
    reopen();
    assertThat(store.<Integer>read(ws -> walk(lobby(ws).doors.get(0)))).isEqualTo(3_000);
    assertThat(sizes()).hasSizeLessThan(15);
  }

  private void onEachFetchAhead(Wire.Disturbance disturbance) {
    Thread program = Thread.currentThread();
    for (int i = 0; i < 100; i++) {
      wire.onNext(
          "fetch",
          call -> Thread.currentThread() == program ? call.get() : disturbance.handle(call));
    }
  }

  @Test
  void aFetchAheadWhoseAnswerIsLostCostsFewOthers() {
    store.write(ws -> ws.setRoot("lobby", Room.chain(30_000)));
    reopen();
    AtomicInteger lost = new AtomicInteger();
    onEachFetchAhead(
        call -> {
          call.get();
          lost.incrementAndGet();
          throw new StoreException(ErrorCode.UNAVAILABLE, "lost");
        });
    assertThat(store.<Integer>read(ws -> walk(lobby(ws)))).isEqualTo(30_000);
    assertThat(lost).hasPositiveValue();
    assertThat(sizes()).hasSizeLessThan(15);
  }

  @Test
  void noReportOvertakesAFetchAhead() throws InterruptedException {
    store.write(ws -> ws.setRoot("lobby", Room.chain(30_000)));
    reopen();
    CountDownLatch answered = new CountDownLatch(1);
    Semaphore delivery = new Semaphore(0);
    onEachFetchAhead(
        call -> {
          Object graph = call.get();
          answered.countDown();
          delivery.acquireUninterruptibly();
          return graph;
        });
    Workspace ws = closing(store.workspace());
    Room room = lobby(ws);
    for (int i = 0; i < 2_200; i++) {
      room = room.next;
    }
    answered.await();
    wire.clear();
    Thread reporter = new Thread(store::collectGarbage);
    reporter.start();
    while (reporter.isAlive() && reporter.getState() != Thread.State.TIMED_WAITING) {
      Thread.onSpinWait();
    }
    List<HoldingsReport> early = wire.arguments("report", HoldingsReport.class);
    delivery.release();
    reporter.join();
    assertThat(early).isEmpty();
    assertThat(wire.arguments("report", HoldingsReport.class)).isNotEmpty();
  }

  @Test
  void aDepthFirstWalkOfATreeLargerThanTheCacheNeedsFewFetches() {
    storeGraph(
        60_000,
        (all, i) ->
            all.get(i)
                .doors
                .addAll(
                    all.subList(Math.min(2 * i + 1, all.size()), Math.min(2 * i + 3, all.size()))));
    reopen(Options.defaults().withMemoryBytes(8 << 20));
    assertThat(visitAll(Deque::push)).isEqualTo(60_000);
    assertThat(sizes()).hasSizeLessThan(150);
    assertThat(sizes().stream().mapToInt(size -> size).sum()).isLessThan(180_000);
  }
}
