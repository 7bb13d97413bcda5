package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.MergeConflict;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Room;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

/** What a program's classes say about merges, and how it shows and settles what is set aside. */
@Timeout(120)
class SettlingConflictsTest {
  @RegisterExtension final Office office = new Office();

  enum Coin {
    EUR,
    USD
  }

  @MergedWhole
  record Price(int amount, Coin coin) {}

  record Extent(int width, int height) {}

  record Window(int from, int to) {
    Window {
      if (from > to) {
        throw new IllegalArgumentException("it ends before it starts");
      }
    }
  }

  record Tender(@MergedWhole Extent size, String note) {}

  record Tick(String item, boolean ok) {}

  @Persistent
  static class Errand {
    Price price = new Price(100, Coin.EUR);
    Object anyPrice = new Price(100, Coin.EUR);
    Optional<Price> maybePrice = Optional.of(new Price(100, Coin.EUR));
    final Map<Integer, Price> byYear = new HashMap<>(Map.of(1, new Price(100, Coin.EUR)));
    final PersistentMap<String, Price> byName = new PersistentMap<>();
    Extent parts = new Extent(1, 1);
    @MergedWhole Extent whole = new Extent(1, 1);
    @MergedWhole final List<String> route = new ArrayList<>(List.of("a"));
    Tender tender = new Tender(new Extent(1, 1), "");
    Window window = new Window(0, 10);
    final List<Tick> ticks =
        new ArrayList<>(List.of(new Tick("belt", false), new Tick("oil", false)));
    final int[][] grid = new int[2][3];
    final PersistentList<Tick> log = new PersistentList<>();
    Room room = new Room("First");

    @RenamedFrom("stops")
    final List<String> halts = new ArrayList<>();

    int booked;
    int capacity = 10;
    final Counter walkIns = new Counter();

    @MergeRule
    private boolean fitsItsCapacity() {
      return 100 / capacity > 0 && booked + walkIns.get() + log.size() <= capacity;
    }
  }

  @Persistent
  static class BadlyRuled {
    @MergeRule
    void check() {}
  }

  private static Errand errand(Workspace ws) {
    return ws.root("errand", Errand.class);
  }

  @BeforeEach
  void fill() {
    office.write(
        ws -> {
          ws.setRoot("errand", new Errand());
          errand(ws).byName.put("nut", new Price(100, Coin.EUR));
          ws.setRoot("price", new Price(100, Coin.EUR));
        });
  }

  private Replica merge(Consumer<Errand> mine, Consumer<Errand> theirs) {
    Office.Laptop laptop = office.laptopAwayWith(SettlingConflictsTest::errand, MANUAL);
    laptop.store.write(ws -> mine.accept(errand(ws)));
    office.write(ws -> theirs.accept(errand(ws)));
    laptop.reconnect();
    return laptop.store;
  }

  private static List<Difference> differences(Replica replica) {
    assertThat(replica.setAside()).hasSize(1);
    return replica.differences(replica.setAside().get(0).number());
  }

  @Test
  void aWholeRecordConflictsWhereverItIsStored() {
    Price mine = new Price(90, Coin.EUR);
    Price theirs = new Price(100, Coin.USD);
    Function<Price, Consumer<Workspace>> everywhere =
        price ->
            ws -> {
              errand(ws).price = price;
              errand(ws).anyPrice = price;
              errand(ws).maybePrice = Optional.of(price);
              errand(ws).byYear.put(1, price);
              errand(ws).byName.put("nut", price);
              ws.setRoot("price", price);
            };
    Office.Laptop laptop = office.laptopAwayWith(SettlingConflictsTest::errand, MANUAL);
    laptop.store.write(everywhere.apply(mine));
    office.write(everywhere.apply(theirs));

    laptop.reconnect();

    assertThat(differences(laptop.store))
        .extracting(Difference::place, Difference::mine, Difference::theirs)
        .containsExactlyInAnyOrder(
            tuple("price", mine, theirs),
            tuple("anyPrice", mine, theirs),
            tuple("maybePrice", Optional.of(mine), Optional.of(theirs)),
            tuple("byYear[1]", mine, theirs),
            tuple("[\"nut\"]", mine, theirs),
            tuple("price", mine, theirs));
  }

  @Test
  void aMarkedFieldOrComponentConflictsAndAnUnmarkedOneMerges() {
    Function<Extent, Consumer<Errand>> everywhere =
        extent ->
            errand -> {
              errand.parts = extent;
              errand.whole = extent;
              errand.tender = new Tender(extent, "");
              errand.route.add(extent.toString());
              errand.grid[0][extent.width()] = 7;
            };
    Replica replica = merge(everywhere.apply(new Extent(2, 1)), everywhere.apply(new Extent(1, 2)));

    assertThat(differences(replica))
        .filteredOn(it -> it.conflict() != null)
        .extracting(Difference::place)
        .containsExactlyInAnyOrder("whole", "route", "tender[\"size\"]");
    replica.retry(replica.setAside().get(0).number(), Resolver.MINE);
    replica.sync();

    assertThat(
            office.<List<Object>>read(
                ws ->
                    List.of(
                        errand(ws).parts, errand(ws).whole, Arrays.toString(errand(ws).grid[0]))))
        .containsExactly(new Extent(2, 2), new Extent(2, 1), "[0, 7, 7]");
  }

  @ParameterizedTest
  @CsvSource({
    "8, 9, ''",
    "8, 6, fitsItsCapacity()",
    "12, 6, ''",
    "1, 0, threw java.lang.ArithmeticException"
  })
  void aMergeThatBreaksARuleIsSetAside(int booked, int capacity, String detail) {
    Replica replica = merge(errand -> errand.booked = booked, errand -> errand.capacity = capacity);

    assertThat(office.<Integer>read(ws -> errand(ws).booked))
        .isEqualTo(detail.isEmpty() ? booked : 0);
    assertThat(replica.setAside())
        .hasSize(detail.isEmpty() ? 0 : 1)
        .allSatisfy(commit -> assertThat(commit.detail()).contains(detail));
  }

  @ParameterizedTest
  @CsvSource({"5, 0", "6, 1"})
  void aRuleSeesWhatBothSidesAddedToACounterAndACollection(int mine, int setAside) {
    Replica replica =
        merge(
            errand -> errand.walkIns.add(mine),
            errand -> {
              errand.walkIns.add(4);
              errand.log.add(new Tick("late", false));
            });

    assertThat(replica.setAside()).hasSize(setAside);
    assertThat(office.<Long>read(ws -> errand(ws).walkIns.get())).isEqualTo(setAside == 0 ? 9 : 4);
  }

  @Test
  void aLaterCommitDoesNotHitTheirEqualElementInPlaceOfASetAsideOne() {
    Office.Laptop laptop = office.laptopAwayWith(SettlingConflictsTest::errand, MANUAL);
    Function<Integer, Consumer<Workspace>> booking =
        count ->
            ws -> {
              errand(ws).booked = count;
              errand(ws).halts.add("depot");
            };
    laptop.store.write(booking.apply(1));
    laptop.store.write(ws -> errand(ws).halts.clear());
    office.write(booking.apply(2));

    laptop.reconnect();

    assertThat(office.<List<String>>read(ws -> List.copyOf(errand(ws).halts)))
        .containsExactly("depot");
    assertThat(laptop.store.setAside()).hasSize(2);
  }

  @Test
  void aValueThatIsNotAvailableOfflineIsShownAsItIsStored() {
    Office.Laptop laptop = office.laptop(MANUAL, wire -> {});
    laptop.store.write(ws -> errand(ws).room = new Room("Mine"));
    office.write(ws -> errand(ws).room = new Room("Theirs"));
    laptop.store.sync();
    laptop.restartOffline(MANUAL);

    Difference difference = differences(laptop.store).get(0);

    assertThat(difference.mine()).isInstanceOf(Room.class);
    assertThat(difference.theirs()).isInstanceOf(Value.Ref.class);
  }

  @Test
  void aMergeThatARecordsConstructorRefusesIsSetAside() {
    Replica replica =
        merge(
            errand -> errand.window = new Window(7, 10),
            errand -> errand.window = new Window(0, 3));

    assertThat(replica.setAside().get(0).detail()).contains("it ends before it starts");
    assertThat(differences(replica))
        .extracting(Difference::mine, Difference::theirs)
        .containsExactly(tuple(new Window(7, 10), new Window(0, 3)));
  }

  @Test
  void aRenamedListThatBothSidesWriteFirstMergesFromItsOldValue() {
    long id = office.read(ws -> ws.idOf(errand(ws)).orElseThrow());
    office.server.commit(
        ChangeSet.builder()
            .update(
                Update.of(id, Condition.ALWAYS)
                    .withSet("stops", Value.array(Value.of("old")))
                    .withUnset("halts"))
            .build());

    merge(errand -> errand.halts.add("mine"), errand -> errand.halts.add("theirs"));

    assertThat(office.<List<String>>read(ws -> List.copyOf(errand(ws).halts)))
        .containsExactly("old", "theirs", "mine");
  }

  @Test
  void aRuleThatCannotBeCalledIsRefusedAtTheFirstUseOfItsClass() {
    assertThatThrownBy(() -> office.write(ws -> ws.setRoot("bad", new BadlyRuled())))
        .isInstanceOf(MappingException.class)
        .hasMessageContaining("BadlyRuled.check must be");
  }

  @Test
  void aPersonSeesEachConflictInTheProgramsTypesAndDecidesIt() {
    Replica replica =
        merge(
            errand -> {
              errand.ticks.set(1, new Tick("oil", true));
              errand.room = new Room("Mine");
              errand.booked = 3;
              errand.log.add(new Tick("fan", true));
            },
            errand -> {
              errand.ticks.remove(1);
              errand.room = new Room("Theirs");
            });

    List<Difference> all = differences(replica);

    assertThat(all)
        .extracting(Difference::field, Difference::place, it -> it.conflict() != null)
        .containsExactly(
            tuple("ticks", "ticks[1]", true),
            tuple("room", "room", true),
            tuple("booked", "booked", false),
            tuple("", "", false));
    assertThat(all.get(0))
        .extracting(Difference::object, Difference::base, Difference::mine, Difference::theirs)
        .containsExactly(
            replica.read(SettlingConflictsTest::errand),
            new Tick("oil", false),
            new Tick("oil", true),
            null);
    assertThat(Stream.of(all.get(1).mine(), all.get(1).theirs()).map(it -> ((Room) it).name))
        .containsExactly("Mine", "Theirs");
    assertThat(all.get(3).mine()).isEqualTo(List.of(new Tick("fan", true)));

    Map<MergeConflict, Resolver> choices =
        Map.of(all.get(0).conflict(), Resolver.THEIRS, all.get(1).conflict(), Resolver.MINE);
    replica.retry(
        replica.setAside().get(0).number(),
        conflict -> choices.getOrDefault(conflict, Resolver.SET_ASIDE).resolve(conflict));
    replica.sync();

    assertThat(replica.setAside()).isEmpty();
    assertThat(
            office.<List<Object>>read(
                ws ->
                    List.of(
                        errand(ws).ticks.size(),
                        errand(ws).room.name,
                        errand(ws).booked,
                        errand(ws).log.size())))
        .containsExactly(1, "Mine", 3, 1);
  }
}
