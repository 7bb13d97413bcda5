package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.suite.Machine;
import dev.holdfast.suite.Machine.Plant;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Comparator;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.IntPredicate;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Queries give what a plain model gives, amid random changes, commits and rollbacks. */
class QueryModelTest {
  private static final int PLANTS = 4;
  private static final int VALUES = 6;

  /** The model of a machine. A plant is its number, or -1. */
  private record Row(
      boolean isMember,
      String notes,
      Instant due,
      List<String> tags,
      int reading,
      int bay,
      int plant,
      long starts,
      Set<Integer> links) {}

  /** A query, and its meaning for the row with some rank. Ties go by rank. */
  private record Case(SetQuery<Machine> query, IntPredicate test, Comparator<Integer> order) {}

  private final Map<String, byte[]> swapped = new ConcurrentHashMap<>();
  private final Semaphore hasSwapped = new Semaphore(0);
  private Random random;
  private Holdfast store;
  private Workspace ws;
  private IndexedSet<Machine> set;
  private List<Machine> machines = new ArrayList<>();
  private List<Plant> plants = new ArrayList<>();
  private List<Row> rows = new ArrayList<>();
  private List<String> plantNames = new ArrayList<>();
  private List<Row> committedRows;
  private List<String> committedNames;

  @ParameterizedTest
  @ValueSource(ints = {1, 2, 3, 4, 5, 6, 7, 8})
  void everyAnswerIsThatOfTheModel(int seed) {
    random = new Random(seed);
    try (CountedStore stored = new CountedStore(options(seed));
        Workspace opened = stored.store.workspace()) {
      store = stored.store;
      ws = opened;
      set = new IndexedSet<>(Machine.class);
      IntStream.range(0, PLANTS).forEach(i -> addPlant());
      for (int round = 0; round < 6; round++) {
        // Long rounds pass the size from which the changes are indexed in memory.
        for (int step = random.nextBoolean() ? 30 : 400; step > 0; step--) {
          change();
          if (random.nextInt(4) == 0) {
            check(randomCase(), "seed %d, round %d, step %d".formatted(seed, round, step));
          }
        }
        end(round == 0 || random.nextInt(3) > 0);
      }
      assertThat(stored.engine.verify().problems()).isEmpty();
    }
  }

  private Options options(int seed) {
    Policy policy =
        Policy.none()
            .withAction("tell", (context, arguments) -> hasSwapped.release())
            .withRule(PolicyRule.named("swap").on("pressure").then("swap-out", "100").then("tell"));
    SwapStore swapStore =
        new SwapStore() {
          @Override
          public void put(String key, byte[] cluster) {
            swapped.put(key, cluster);
          }

          @Override
          public byte[] get(String key) {
            return swapped.get(key);
          }

          @Override
          public void drop(String key) {
            swapped.remove(key);
          }
        };
    Options options = Options.defaults().withPolicy(policy).withSwapStore(swapStore);
    return seed % 2 == 0 ? options : options.withMemoryBytes(256 << 10);
  }

  private void end(boolean commits) {
    if (commits) {
      ws.setRoot("all", List.of(set, List.copyOf(machines), List.copyOf(plants)));
      ws.commit();
      committedRows = List.copyOf(rows);
      committedNames = List.copyOf(plantNames);
    } else {
      ws.rollback();
      rows = new ArrayList<>(committedRows);
      plantNames = new ArrayList<>(committedNames);
      machines = new ArrayList<>(machines.subList(0, rows.size()));
      plants = new ArrayList<>(plants.subList(0, plantNames.size()));
    }
  }

  private void addPlant() {
    plantNames.add(word());
    plants.add(new Plant(plantNames.get(plants.size())));
  }

  private void addMachine() {
    Machine machine = Machine.numbered(machines.size());
    machine.spot = new Machine.Spot("", 0);
    machine.starts = new Counter();
    machine.links = new PersistentSet<>();
    machines.add(machine);
    rows.add(new Row(true, null, machine.due, List.of(), 0, 0, -1, 0, Set.of()));
    assertThat(set.add(machine)).isTrue();
  }

  private void change() {
    int kind = random.nextInt(100);
    if (machines.isEmpty() || kind < 20) {
      addMachine();
    } else if (kind < 22) {
      int plant = random.nextInt(plants.size());
      plantNames.set(plant, word());
      plants.get(plant).name = plantNames.get(plant);
    } else if (kind == 22) {
      addPlant();
    } else if (kind == 23) {
      store.context().fire("pressure");
      hasSwapped.acquireUninterruptibly();
    } else if (kind == 24 && random.nextInt(5) == 0) {
      set.clear();
      rows.replaceAll(row -> withMembership(row, false));
    } else {
      int rank = random.nextInt(machines.size());
      Row row = rows.get(rank);
      rows.set(rank, kind < 45 ? move(machines.get(rank), row) : edit(machines.get(rank), row));
    }
  }

  private Row move(Machine machine, Row row) {
    assertThat(set.contains(machine)).isEqualTo(row.isMember());
    boolean adds = random.nextBoolean();
    assertThat(adds ? set.add(machine) : set.remove(machine)).isEqualTo(adds != row.isMember());
    return withMembership(row, adds);
  }

  private static Row withMembership(Row old, boolean isMember) {
    return new Row(
        isMember,
        old.notes,
        old.due,
        old.tags,
        old.reading,
        old.bay,
        old.plant,
        old.starts,
        old.links);
  }

  private Row edit(Machine machine, Row old) {
    int kind = random.nextInt(8);
    int number = random.nextInt(VALUES);
    int plant = random.nextInt(plants.size());
    String word = word();
    Instant due = number == 0 ? null : time();
    switch (kind) {
      case 0 -> machine.notes = word;
      case 1 -> machine.due = due;
      case 2 -> machine.tags.add(word);
      case 3 -> Arrays.fill(machine.readings, number);
      case 4 -> machine.spot = new Machine.Spot("", number);
      case 5 -> machine.plant = plants.get(plant);
      case 6 -> machine.starts.add(number);
      default -> machine.links.add(plants.get(plant));
    }
    return new Row(
        old.isMember,
        kind == 0 ? word : old.notes,
        kind == 1 ? due : old.due,
        kind == 2 ? Stream.concat(old.tags.stream(), Stream.of(word)).toList() : old.tags,
        kind == 3 ? number : old.reading,
        kind == 4 ? number : old.bay,
        kind == 5 ? plant : old.plant,
        old.starts + (kind == 6 ? number : 0),
        kind == 7
            ? Set.copyOf(Stream.concat(old.links.stream(), Stream.of(plant)).toList())
            : old.links);
  }

  private Case randomCase() {
    String word = word();
    int number = random.nextInt(VALUES);
    int plant = random.nextInt(plants.size());
    int rank = random.nextInt(machines.size());
    Instant time = time();
    return switch (random.nextInt(14)) {
      case 0 -> sorted("serial = ?1", "M" + rank, i -> i == rank);
      case 1 -> sorted("notes = ?1", word, i -> word.equals(row(i).notes));
      case 2 -> sorted("due = ?1", time, i -> time.equals(row(i).due));
      case 3 -> sorted("due < ?1", time, i -> row(i).due != null && row(i).due.isBefore(time));
      case 4 -> sorted("?1 member of tags", word, i -> row(i).tags.contains(word));
      case 5 -> sorted("readings = ?1", List.of(number), i -> row(i).reading == number);
      case 6 -> sorted("spot.bay = ?1", number, i -> row(i).bay == number);
      case 7 -> sorted("plant = ?1", plants.get(plant), i -> row(i).plant == plant);
      case 8 -> sorted("plant.name = ?1", word, i -> word.equals(plantName(i)));
      case 9 -> sorted("starts > ?1", number, i -> row(i).starts > number);
      case 10 -> sorted("?1 member of links", plants.get(plant), i -> row(i).links.contains(plant));
      case 11 ->
          sorted(
              "not matches(notes, ?1)",
              word,
              i -> row(i).notes != null && !word.equals(row(i).notes));
      case 12 ->
          sorted(
              "spot.bay = 0 and plant.name <> ?1",
              word,
              i -> row(i).bay == 0 && plantName(i) != null && !word.equals(plantName(i)));
      default -> sorted("rank >= ?1", 0, i -> true);
    };
  }

  private Case sorted(String where, Object parameter, IntPredicate test) {
    Comparator<Integer> byDue =
        Comparator.comparing(i -> row(i).due, Comparator.nullsFirst(Comparator.naturalOrder()));
    Comparator<Integer> byPlant =
        Comparator.comparing(this::plantName, Comparator.nullsFirst(Comparator.naturalOrder()));
    return switch (random.nextInt(4)) {
      case 0 ->
          new Case(
              set.where(where + " order by due desc, rank", parameter), test, byDue.reversed());
      case 1 -> new Case(set.where(where + " order by plant.name, rank", parameter), test, byPlant);
      case 2 ->
          new Case(
              set.where(where + " order by rank desc", parameter), test, Comparator.reverseOrder());
      default -> new Case(set.where(where, parameter), test, null);
    };
  }

  private void check(Case asked, String place) {
    List<Integer> members =
        IntStream.range(0, rows.size()).filter(i -> row(i).isMember()).boxed().toList();
    List<Integer> expected =
        members.stream()
            .filter(asked.test()::test)
            .sorted(asked.order() == null ? Comparator.naturalOrder() : asked.order())
            .toList();
    List<Machine> found = new ArrayList<>();
    int limit = 1 + random.nextInt(40);
    switch (random.nextInt(3)) {
      case 0 -> found.addAll(asked.query().list());
      case 1 -> asked.query().stream().forEach(found::add);
      default -> {
        String cursor = null;
        do {
          SetQuery.Page<Machine> page = asked.query().limit(limit).after(cursor).page();
          found.addAll(page.matches());
          cursor = page.next();
          assertThat(cursor == null).as(place).isEqualTo(found.size() >= expected.size());
        } while (cursor != null);
      }
    }
    Stream<Integer> ranks = found.stream().map(machines::indexOf);
    assertThat((asked.order() == null ? ranks.sorted() : ranks).toList())
        .as(place)
        .isEqualTo(expected);
    assertThat(asked.query().first()).as(place).isEqualTo(found.stream().findFirst());
    assertThat(asked.query().count()).as(place).isEqualTo(expected.size());
    assertThat(set.size()).as(place).isEqualTo(members.size());
  }

  private Row row(int rank) {
    return rows.get(rank);
  }

  private String plantName(int rank) {
    return row(rank).plant < 0 ? null : plantNames.get(row(rank).plant);
  }

  private String word() {
    return "w" + random.nextInt(VALUES);
  }

  private Instant time() {
    return Machine.START.plusMillis(500L * random.nextInt(20));
  }
}
