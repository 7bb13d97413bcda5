package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.suite.Wire;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.NavigableSet;
import java.util.Random;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

/**
 * Replicas and a connected program edit persistent collections while requests and answers are lost,
 * replicas are killed, and the server restarts and collects. Plain collections are the model. See
 * docs/simulator.md.
 */
class CollectionSimulationTest {
  private static final int REPLICAS = 2;
  private static final int PARTIES = REPLICAS + 1;
  private static final int STEPS = 40;
  private static final List<String> CALLS =
      List.of("commit", "commitAll", "fetch", "report", "begin");

  @RegisterExtension final Office office = new Office();

  private final List<Office.Laptop> laptops = new ArrayList<>();

  /** A number belongs to one party, which alone adds and removes it. So all commits must merge. */
  private final NavigableSet<Integer> model = new TreeSet<>();

  private Holdfast desk;
  private Random random;
  private long commits;

  @Persistent
  static class Keg {
    final int number;

    Keg(int number) {
      this.number = number;
    }
  }

  /** Its nodes are small, so that a few edits split and merge them. */
  @Persistent
  static class Yard {
    final PersistentMap<Integer, Keg> map =
        new PersistentMap<>(Comparator.<Integer>naturalOrder(), 4);
    final PersistentSet<Keg> set = new PersistentSet<>(4);
    final PersistentList<Keg> list = new PersistentList<>(4);
    final Counter commits = new Counter();

    void toggle(int number, int place) {
      Keg old = map.remove(number);
      if (old == null) {
        map.put(number, new Keg(number));
        set.add(map.get(number));
        list.add(place % (list.size() + 1), map.get(number));
      } else {
        assertThat(set.remove(old)).isTrue();
        assertThat(list.remove(old)).isTrue();
      }
    }
  }

  static LongStream seeds() {
    // Two of these have a list's entry slip into another node while a replica removes it.
    long first = Long.getLong("from", 5_000);
    // In the two further ones, a merge puts an entry into another node than its removal expects.
    return LongStream.concat(
        LongStream.range(first, first + Long.getLong("seeds", 40)), LongStream.of(5_052, 5_114));
  }

  @ParameterizedTest
  @MethodSource("seeds")
  @Timeout(120)
  void everyCommitArrivesOnce(long seed) {
    random = new Random(seed);
    desk = office.desk();
    desk.write(ws -> ws.setRoot("yard", new Yard()));
    IntStream.range(0, 6).forEach(i -> edit(REPLICAS));
    IntStream.range(0, REPLICAS)
        .forEach(i -> laptops.add(office.laptopAwayWith(CollectionSimulationTest::yard, MANUAL)));

    IntStream.range(0, STEPS).forEach(i -> step());
    for (int round = 0; round < 2; round++) {
      laptops.forEach(this::syncUntilItWorks);
    }

    List<Integer> order = desk.read(this::check);
    for (Office.Laptop laptop : laptops) {
      assertThat(laptop.store.setAside()).as("seed %d", seed).isEmpty();
      laptop.wire.cut();
      assertThat(laptop.store.read(this::check)).as("seed %d", seed).isEqualTo(order);
    }
    desk.write(ws -> ws.setRoot("yard", null));
    desk.close();
    office.endLeases();
    office.server.transactions().forEach(open -> office.server.rollback(open.id()));
    office.collect();
    assertThat(office.server.info().objects()).isZero();
  }

  private void step() {
    Office.Laptop laptop = laptops.get(random.nextInt(REPLICAS));
    switch (random.nextInt(12)) {
      case 0 -> trySync(laptop);
      case 1, 2 -> {
        lose(laptop.wire, CALLS.get(random.nextInt(CALLS.size())), random.nextBoolean());
        trySync(laptop);
      }
      case 3 -> laptop.restartOffline(MANUAL);
      case 4 -> office.collect();
      case 5 -> laptop.store.collectGarbage();
      case 6 -> office.copyServer().run();
      default -> edit(random.nextInt(PARTIES));
    }
  }

  private void edit(int party) {
    int[] numbers =
        random.ints(1 + random.nextInt(6), 0, 30).map(i -> i * PARTIES + party).toArray();
    int place = random.nextInt(1_000);
    Consumer<Workspace> work =
        ws -> {
          Arrays.stream(numbers).forEach(number -> yard(ws).toggle(number, place));
          yard(ws).commits.add(1);
        };
    try {
      if (party < laptops.size()) {
        laptops.get(party).store.write(work);
      } else {
        desk.write(work);
      }
    } catch (NotAvailableOfflineException afterABrokenSync) {
      return;
    }
    commits++;
    Arrays.stream(numbers).filter(number -> !model.remove(number)).forEach(model::add);
  }

  private static void lose(Wire wire, String method, boolean arrives) {
    wire.onNext(
        method,
        call -> {
          if (arrives) {
            call.get();
          }
          throw method.startsWith("commit")
              ? new CommitInDoubtException("it was lost", null)
              : new StoreException(ErrorCode.UNAVAILABLE, "it was lost");
        });
  }

  private boolean trySync(Office.Laptop laptop) {
    try {
      laptop.reconnect();
      return true;
    } catch (UnavailableException lost) {
      return false;
    } finally {
      laptop.wire.cut();
    }
  }

  /** Each failure uses up one of the losses that were set up. */
  private void syncUntilItWorks(Office.Laptop laptop) {
    assertThat(IntStream.rangeClosed(0, STEPS).anyMatch(attempt -> trySync(laptop))).isTrue();
  }

  private List<Integer> check(Workspace ws) {
    Yard yard = yard(ws);
    assertThat(List.copyOf(yard.map.keySet())).isEqualTo(List.copyOf(model));
    assertThat(List.copyOf(yard.set))
        .containsExactlyInAnyOrderElementsOf(yard.map.values())
        .allMatch(keg -> yard.set.contains(keg) && yard.map.get(keg.number) == keg);
    assertThat(List.copyOf(yard.list)).containsExactlyInAnyOrderElementsOf(yard.map.values());
    assertThat(yard.commits.get()).isEqualTo(commits);
    return yard.list.stream().map(keg -> keg.number).toList();
  }

  private static Yard yard(Workspace ws) {
    return ws.root("yard", Yard.class);
  }
}
