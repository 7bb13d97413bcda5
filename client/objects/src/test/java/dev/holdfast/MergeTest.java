package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Room;
import java.util.Comparator;
import java.util.HashMap;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Random;
import java.util.Set;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Collectors;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of changes that a replica and someone else made at the same time. */
@Timeout(120)
class MergeTest {
  @RegisterExtension final Office office = new Office();

  @Persistent
  static class Pallet {
    final String name;

    Pallet(String name) {
      this.name = name;
    }
  }

  @Persistent
  static class Stock {
    final Map<String, Integer> prices = new HashMap<>(Map.of("nut", 1, "bolt", 2));
    final Set<String> tags = new HashSet<>(Set.of("old", "dry"));
    final Counter sold = new Counter();
    // Small nodes, so that a few edits split and merge them.
    final PersistentMap<Integer, String> map =
        new PersistentMap<>(Comparator.<Integer>reverseOrder(), 4);
    final PersistentList<Integer> list = new PersistentList<>(4);
    final PersistentSet<Pallet> set = new PersistentSet<>(4);
  }

  private static Stock stock(Workspace ws) {
    return ws.root("stock", Stock.class);
  }

  @BeforeEach
  void fill() {
    office.write(
        ws -> {
          ws.setRoot("lobby", new Room("Lobby", new Room("Lab")));
          Stock stock = new Stock();
          for (int i = 0; i < 60; i++) {
            stock.map.put(100 * i, "base");
            stock.list.add(100 * i);
            stock.set.add(new Pallet("base" + i));
          }
          ws.setRoot("stock", stock);
        });
  }

  @Test
  void keysElementsAndCountersMerge() {
    Office.Laptop laptop = office.laptopAwayWith(MergeTest::stock, MANUAL);
    laptop.store.write(
        ws -> {
          stock(ws).prices.put("nut", 5);
          stock(ws).tags.remove("old");
          stock(ws).sold.add(2);
        });
    office.write(
        ws -> {
          stock(ws).prices.remove("bolt");
          stock(ws).tags.add("new");
          stock(ws).sold.add(2);
        });
    laptop.reconnect();
    Function<Workspace, List<Object>> content =
        ws ->
            List.of(Map.copyOf(stock(ws).prices), Set.copyOf(stock(ws).tags), stock(ws).sold.get());
    assertThat(office.read(content))
        .containsExactly(Map.of("nut", 5), Set.of("dry", "new"), 4L)
        .isEqualTo(laptop.store.read(content));
  }

  private Office.Laptop renameOnBothSides(Resolver resolver) {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL.withResolver(resolver));
    laptop.store.write(
        ws -> {
          lobby(ws).name = "Mine";
          lobby(ws).next = new Room("Shed");
        });
    laptop.store.write(ws -> lobby(ws).next.visits++);
    laptop.store.write(ws -> lobby(ws).doors.get(0).visits++);
    office.write(ws -> lobby(ws).name = "Theirs");
    laptop.reconnect();
    return laptop;
  }

  @ParameterizedTest
  @ValueSource(strings = {"Mine", "Theirs", "Lobby Mine Theirs"})
  void aResolverDecidesAConflictAndTheRestOfTheCommitArrives(String name) {
    Resolver joining =
        it ->
            Resolver.Resolution.of(
                Value.of(
                    Stream.of(it.base(), it.mine(), it.theirs())
                        .map(each -> ((Value.Text) each).value())
                        .collect(Collectors.joining(" "))));
    renameOnBothSides(
        Map.of("Mine", Resolver.MINE, "Theirs", Resolver.THEIRS).getOrDefault(name, joining));
    assertThat(office.<List<Object>>read(ws -> List.of(lobby(ws).name, lobby(ws).next.visits)))
        .containsExactly(name, 1);
  }

  @Test
  void withoutOneTheCommitAndItsDependentsAreSetAsideDurablyUntilARetry() {
    Office.Laptop laptop = renameOnBothSides(Resolver.SET_ASIDE);
    assertThat(office.<Integer>read(ws -> lobby(ws).doors.get(0).visits)).isEqualTo(1);
    assertThat(laptop.store.<Room>read(ws -> lobby(ws).next)).isNull();
    assertThatThrownBy(laptop.store::leave).isInstanceOf(ConflictException.class);
    laptop.restartOffline(MANUAL.withResolver(Resolver.MINE));
    laptop.store.collectGarbage();

    List<SetAsideCommit> aside = laptop.store.setAside();
    assertThat(aside)
        .extracting(SetAsideCommit::reason)
        .containsExactly(SetAsideCommit.Reason.CONFLICT, SetAsideCommit.Reason.DEPENDENT);
    assertThat(aside.get(0).conflicts())
        .containsExactly(
            new MergeConflict(
                office.read(ws -> ws.idOf(lobby(ws)).orElseThrow()),
                "Room",
                "name",
                Value.of("Lobby"),
                Value.of("Mine"),
                Value.of("Theirs")));
    laptop.reconnect();
    laptop.store.retry(aside.get(0).number());
    laptop.store.sync();
    assertThat(laptop.store.setAside()).isEmpty();
    assertThat(office.<List<Object>>read(ws -> List.of(lobby(ws).name, lobby(ws).next.visits)))
        .containsExactly("Mine", 1);
  }

  @Test
  void aResolverThatThrowsLosesNothingAndADiscardTakesOneCommit() {
    Office.Laptop laptop =
        renameOnBothSides(
            conflict -> {
              throw new IllegalStateException("no idea");
            });
    SetAsideCommit first = laptop.store.setAside().get(0);
    assertThat(first.detail()).contains("no idea");
    laptop.store.discard(first.number());
    assertThat(laptop.store.setAside()).hasSize(1);
    assertThatThrownBy(() -> laptop.store.discard(first.number()))
        .hasMessageContaining("no commit with the number");
  }

  @Test
  void aCommitThatTakesBackASetAsideChangeIsRetriedWithIt() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    laptop.store.write(
        ws -> {
          lobby(ws).name = "Mine";
          lobby(ws).visits = 5;
        });
    laptop.store.write(ws -> lobby(ws).visits = 0);
    office.write(ws -> lobby(ws).name = "Theirs");
    laptop.reconnect();

    laptop.store.retry(laptop.store.setAside().get(0).number(), Resolver.MINE);
    laptop.store.sync();

    assertThat(office.<List<Object>>read(ws -> List.of(lobby(ws).name, lobby(ws).visits)))
        .containsExactly("Mine", 0);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aTransactionWithoutMergingIsSetAsideIfWhatItReadHasChanged(boolean changed) {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL.withResolver(Resolver.MINE));
    laptop.store.write(
        ws -> {
          ws.forbidMerging();
          lobby(ws).name = "Near " + lobby(ws).doors.get(0).name;
        });
    office.write(
        ws -> {
          stock(ws).tags.clear();
          lobby(ws).doors.get(0).visits++;
          lobby(ws).doors.get(0).name = changed ? "Store" : "Lab";
        });
    laptop.reconnect();
    assertThat(laptop.store.setAside()).hasSize(changed ? 1 : 0);
    assertThat(office.<String>read(ws -> lobby(ws).name)).isEqualTo(changed ? "Lobby" : "Near Lab");
  }

  @Test
  void oneKeyOfAPersistentMapConflictsAndAClearKeepsWhatOthersAdded() {
    Office.Laptop laptop = office.laptopAwayWith(MergeTest::stock, MANUAL);
    laptop.store.write(ws -> stock(ws).map.put(100, "mine"));
    laptop.store.write(ws -> stock(ws).list.clear());
    office.write(
        ws -> {
          stock(ws).map.put(100, "theirs");
          stock(ws).list.add(7);
        });
    laptop.reconnect();
    assertThat(laptop.store.setAside())
        .singleElement()
        .satisfies(
            it ->
                assertThat(it.conflicts())
                    .extracting(MergeConflict::place, MergeConflict::mine)
                    .containsExactly(tuple("[100]", Value.of("mine"))));
    assertThat(office.<List<Integer>>read(ws -> List.copyOf(stock(ws).list))).containsExactly(7);
  }

  @Test
  void aClearConflictsWithANewValueForOneOfItsKeys() {
    Office.Laptop laptop = office.laptopAwayWith(MergeTest::stock, MANUAL);
    laptop.store.write(ws -> stock(ws).map.clear());
    office.write(ws -> stock(ws).map.put(100, "theirs"));
    laptop.reconnect();
    assertThat(laptop.store.setAside()).hasSize(1);
  }

  @Test
  void aNewSetStaysInOrderWhenARetryPushesItsElementsOutOfTurn() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    List<Pallet> pallets = IntStream.range(0, 12).mapToObj(i -> new Pallet("p" + i)).toList();
    laptop.store.write(
        ws -> {
          lobby(ws).name = "Mine";
          ws.setRoot("early", pallets.subList(0, 6).toArray(Pallet[]::new));
        });
    laptop.store.write(ws -> ws.setRoot("late", pallets.subList(6, 12).toArray(Pallet[]::new)));
    laptop.store.write(ws -> ws.setRoot("all", new PersistentSet<>(pallets)));
    office.write(ws -> lobby(ws).name = "Theirs");
    laptop.reconnect();
    laptop.restartOffline(MANUAL.withResolver(Resolver.MINE));
    laptop.reconnect();
    laptop.store.retry(laptop.store.setAside().get(0).number());
    laptop.store.sync();
    office.write(
        ws -> {
          PersistentSet<?> all = ws.root("all", PersistentSet.class);
          assertThat(List.<Object>copyOf(all)).hasSize(12).allMatch(all::contains);
        });
  }

  @Test
  void aMergeThatIsTooLargeIsSetAsideAndBlocksNothing() {
    Office.Laptop laptop = office.laptopAwayWith(MergeTest::stock, MANUAL);
    laptop.store.write(ws -> stock(ws).tags.add("m".repeat(9 << 20)));
    laptop.store.write(ws -> stock(ws).sold.increment());
    office.write(ws -> stock(ws).tags.add("t".repeat(9 << 20)));
    laptop.reconnect();
    assertThat(laptop.store.setAside())
        .extracting(SetAsideCommit::reason)
        .containsExactly(SetAsideCommit.Reason.REFUSED);
    assertThat(office.<Long>read(ws -> stock(ws).sold.get())).isEqualTo(1);
  }

  /** Each party adds its own numbers and removes its own share of the first ones, so all merges. */
  private static final class Party {
    private final int index;
    private final Random random;
    private final Set<Integer> added = new HashSet<>();
    private final Set<Integer> removed = new HashSet<>();

    Party(int index, long seed) {
      this.index = index;
      this.random = new Random(seed * 3 + index);
    }

    Consumer<Workspace> nextEdit() {
      int start = random.nextInt(60);
      List<Integer> numbers =
          IntStream.range(0, 1 + random.nextInt(8)).mapToObj(i -> (start + i) % 60).toList();
      if (random.nextBoolean()) {
        List<Integer> fresh =
            numbers.stream()
                .map(i -> 100 * i + 1 + index + 3 * random.nextInt(30))
                .filter(added::add)
                .toList();
        return ws -> fresh.forEach(number -> add(stock(ws), number));
      }
      List<Integer> doomed =
          numbers.stream()
              .filter(i -> i / 10 % 3 == index)
              .map(i -> 100 * i)
              .filter(removed::add)
              .toList();
      return ws -> doomed.forEach(number -> remove(stock(ws), number));
    }

    private static void add(Stock stock, int number) {
      stock.map.put(number, "added");
      stock.set.add(new Pallet("added" + number));
      stock.list.add(
          (int) stock.list.stream().takeWhile(other -> other / 100 <= number / 100).count(),
          number);
    }

    private static void remove(Stock stock, Integer number) {
      stock.map.remove(number);
      stock.set.removeIf(pallet -> pallet.name.equals("base" + number / 100));
      stock.list.remove(number);
    }
  }

  @ParameterizedTest
  @ValueSource(longs = {1, 2, 3, 4, 5, 6, 7, 8})
  void randomEditsOfPersistentCollectionsAllArrive(long seed) {
    Options options =
        MANUAL.withResolver(
            conflict -> {
              throw new AssertionError(conflict);
            });
    List<Office.Laptop> laptops =
        List.of(
            office.laptopAwayWith(MergeTest::stock, options),
            office.laptopAwayWith(MergeTest::stock, options));
    List<Party> parties = IntStream.range(0, 3).mapToObj(index -> new Party(index, seed)).toList();
    Random random = new Random(seed);
    for (int step = 0; step < 40; step++) {
      int who = random.nextInt(3);
      if (who == 2) {
        office.write(parties.get(who).nextEdit());
      } else {
        laptops.get(who).store.write(parties.get(who).nextEdit());
        if (random.nextInt(5) == 0) {
          laptops.get(who).reconnect();
          laptops.get(who).wire.cut();
        }
      }
    }
    Stream.concat(laptops.stream(), laptops.stream()).forEach(Office.Laptop::reconnect);

    Set<Integer> expected =
        IntStream.range(0, 60)
            .mapToObj(i -> 100 * i)
            .collect(Collectors.toCollection(HashSet::new));
    parties.forEach(
        party -> {
          expected.addAll(party.added);
          expected.removeAll(party.removed);
        });
    Function<Workspace, List<Integer>> check =
        ws -> {
          Stock stock = stock(ws);
          assertThat(List.copyOf(stock.map.keySet()))
              .isEqualTo(expected.stream().sorted(Comparator.reverseOrder()).toList());
          assertThat(List.copyOf(stock.set)).hasSameSizeAs(expected).allMatch(stock.set::contains);
          assertThat(List.copyOf(stock.list)).containsExactlyInAnyOrderElementsOf(expected);
          assertThat(stock.list.stream().filter(number -> number % 100 == 0).toList()).isSorted();
          return List.copyOf(stock.list);
        };
    List<Integer> onServer = office.read(check);
    for (Office.Laptop laptop : laptops) {
      assertThat(laptop.store.setAside()).isEmpty();
      assertThat(laptop.store.read(check)).isEqualTo(onServer);
    }
  }
}
