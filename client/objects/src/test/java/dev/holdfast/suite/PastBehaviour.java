package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Blob;
import dev.holdfast.Counter;
import dev.holdfast.ErasedException;
import dev.holdfast.FetchPlan;
import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.NotKeptException;
import dev.holdfast.ObjectChange;
import dev.holdfast.Options;
import dev.holdfast.Persistent;
import dev.holdfast.PersistentMap;
import dev.holdfast.Workspace;
import dev.holdfast.internal.store.history.AsOf;
import java.io.InputStream;
import java.time.Duration;
import java.time.Instant;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.Random;
import java.util.Set;
import java.util.TreeMap;
import java.util.TreeSet;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.stream.Stream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** {@code readAsOf} shows exactly one kept state, and keeps it apart from the present. */
abstract class PastBehaviour extends Behaviour {
  @Persistent
  static class Archive {
    String title = "first";
    byte[] seal = {1};
    List<String> notes = new ArrayList<>(List.of("a"));
    PersistentMap<Integer, String> pages = new PersistentMap<>();
    Counter loans = new Counter();
    Blob scan = Blob.of(bytes(1));

    static Archive of(Workspace ws) {
      return ws.root("archive", Archive.class);
    }
  }

  @BeforeEach
  void keepHistory() {
    service.history().keep(Duration.ofHours(1));
  }

  private static byte[] bytes(int seed) {
    byte[] bytes = new byte[300_000];
    new Random(seed).nextBytes(bytes);
    return bytes;
  }

  private long commit(Consumer<Workspace> work) {
    store.write(work);
    return store.commits().latest();
  }

  private static Map<String, Object> contentOf(Workspace ws) {
    Archive archive = Archive.of(ws);
    return Map.of(
        "pages", new TreeMap<>(archive.pages),
        "loans", archive.loans.get(),
        "scan", Arrays.hashCode(archive.scan.bytes()),
        "ranked", Machine.serials(Machine.in(ws).where("rank >= ?1 order by serial", 100)),
        "machines", Machine.in(ws).size());
  }

  @Test
  void everyStateReadsAsAPlainModelHadItAfterCollections() {
    reopen(Options.defaults().withMemoryBytes(1 << 20));
    Random random = new Random(23);
    Map<Integer, String> pages = new TreeMap<>();
    Set<String> ranked = new TreeSet<>();
    Map<Long, Map<String, Object>> model = new LinkedHashMap<>();
    store.write(ws -> ws.setRoot("archive", new Archive()));
    store.write(ws -> ws.setRoot("machines", Machine.setOf(20)));
    for (int round = 1; round <= 6; round++) {
      int number = round;
      List<Integer> keys = random.ints(400, 0, 2_000).boxed().toList();
      Consumer<Map<Integer, String>> edit =
          map ->
              keys.forEach(key -> map.compute(key, (k, old) -> old == null ? "r" + number : null));
      long seq =
          commit(
              ws -> {
                edit.accept(Archive.of(ws).pages);
                Archive.of(ws).loans.add(2);
                Archive.of(ws).scan = Blob.of(bytes(number));
                Machine.find(ws, "M" + number).rank = 100;
                Machine.in(ws).remove(Machine.find(ws, "M" + (number - 1)));
              });
      edit.accept(pages);
      ranked.add("M" + number);
      ranked.remove("M" + (number - 1));
      model.put(
          seq,
          Map.of(
              "pages",
              new TreeMap<>(pages),
              "loans",
              2L * round,
              "scan",
              Arrays.hashCode(bytes(round)),
              "ranked",
              List.copyOf(ranked),
              "machines",
              20 - round));
    }
    Map<String, Object> present = store.read(PastBehaviour::contentOf);
    store.collectGarbage();

    model.forEach(
        (seq, expected) -> {
          assertThat(store.readAsOf(seq, PastBehaviour::contentOf)).isEqualTo(expected);
          assertThat(store.read(PastBehaviour::contentOf)).isEqualTo(present);
        });
    assertThat(store.<Set<String>>readAsOf(0, Workspace::rootNames)).isEmpty();
  }

  @Test
  void aTimeAndATagNameStatesAndOneThatIsNotKeptIsRefusedOnce() {
    long first = commit(ws -> ws.setRoot("lobby", new Room("Old")));
    store.commits().tag("before");
    long second = commit(ws -> lobby(ws).name = "New");
    Instant time = store.commits().get(second).time();
    assertThat(store.<String>readAsOf(time.minusNanos(1_000), ws -> lobby(ws).name))
        .isEqualTo("Old");
    assertThat(store.<String>readAsOf(time, ws -> lobby(ws).name)).isEqualTo("New");

    service.history().keep(Duration.ZERO);
    store.write(ws -> lobby(ws).visits++);
    assertThat(store.commits().tags()).isEqualTo(Map.of("before", first));
    assertThat(store.<String>readAsOf("before", ws -> lobby(ws).name)).isEqualTo("Old");
    store.commits().untag("before");
    wire.clear();
    assertThatThrownBy(() -> store.write(ws -> store.readAsOf(first, Room::lobby)))
        .isInstanceOf(NotKeptException.class)
        .hasMessageContaining("commit " + first);
    assertThat(wire.arguments("begin", AsOf.class)).hasSize(1);
    assertThatThrownBy(() -> store.readAsOf("before", Room::lobby))
        .isInstanceOf(NotKeptException.class);
    assertThatThrownBy(() -> store.readAsOf(99, Room::lobby)).hasMessageContaining("no commit 99");
    assertThatThrownBy(() -> store.readAsOf("1st", Room::lobby))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("no valid tag");
  }

  @Test
  void nothingInThePastCanBeChanged() {
    store.write(ws -> ws.setRoot("machines", Machine.setOf(2)));
    long seq = commit(ws -> ws.setRoot("archive", new Archive()));
    List<Consumer<Workspace>> changes =
        List.of(
            ws -> Archive.of(ws).title = "x",
            ws -> Archive.of(ws).seal[0] = 9,
            ws -> Arrays.fill(Archive.of(ws).seal, (byte) 9),
            ws -> Archive.of(ws).notes.add("x"),
            ws -> Archive.of(ws).pages.put(1, "x"),
            ws -> Archive.of(ws).loans.increment(),
            ws -> Machine.in(ws).clear(),
            ws -> ws.setRoot("x", 1),
            ws -> ws.note("x"));
    for (Consumer<Workspace> change : changes) {
      Function<Workspace, Boolean> work =
          past -> {
            change.accept(past);
            return true;
          };
      assertThatThrownBy(() -> store.write(ws -> store.readAsOf(seq, work)))
          .isInstanceOf(HoldfastException.class)
          .hasMessageContaining("belongs to the state of commit " + seq);
    }
    assertThat(commit(ws -> ws.setRoot("next", 1))).isEqualTo(seq + 1);
  }

  @Test
  void aWriteTakesOverOldValuesAndBlobs() {
    long seq = commit(ws -> ws.setRoot("archive", new Archive()));
    store.write(
        ws -> {
          Archive now = Archive.of(ws);
          now.title = "second";
          now.seal[0] = 2;
          now.notes.add("b");
          now.scan = Blob.of(bytes(2));
        });
    store.collectGarbage();

    Archive old =
        store.writeAndGet(
            ws ->
                store.readAsOf(
                    seq,
                    past -> {
                      Archive now = Archive.of(ws);
                      Archive then = Archive.of(past);
                      assertThat(ws.idOf(then)).isEqualTo(ws.idOf(now));
                      now.title += " after " + then.title;
                      now.seal = then.seal;
                      now.notes = then.notes;
                      now.scan = then.scan;
                      Archive copy = new Archive();
                      copy.seal = then.seal;
                      copy.notes = then.notes;
                      ws.setRoot("copy", copy);
                      return then;
                    }));
    store.write(ws -> Archive.of(ws).notes.add("c"));
    store.write(ws -> Archive.of(ws).seal[0] += 4);
    store.write(ws -> ws.root("copy", Archive.class).notes.clear());
    store.write(ws -> Arrays.fill(ws.root("copy", Archive.class).seal, (byte) 7));
    assertThat(old.notes).containsExactly("a");
    assertThat(old.seal).containsExactly(1);
    service.history().keep(Duration.ZERO);
    store.collectGarbage();

    readAfresh(
        ws -> {
          Archive now = Archive.of(ws);
          assertThat(now.scan.bytes()).isEqualTo(bytes(1));
          return assertThat(List.of(now.title, now.seal[0], now.notes))
              .containsExactly("second after first", (byte) 5, List.of("a", "c"));
        });
  }

  @Test
  void theProgramsOwnListStaysStoredBesideNestedValuesOfThePast() {
    long seq = commit(ws -> ws.setRoot("shelf", Shelf.stocked()));
    Shelf old = store.readAsOf(seq, Shelf::shelf);
    List<List<String>> mine = new ArrayList<>(List.of(old.list));
    store.write(
        ws -> {
          Shelf now = Shelf.shelf(ws);
          now.rows = mine;
          now.grid = old.grid;
          now.label = old.label;
          now.map = old.map;
        });
    store.write(ws -> mine.add(Shelf.listOf("kept")));
    store.write(
        ws -> {
          Shelf now = Shelf.shelf(ws);
          now.grid[0][0] = 9;
          now.label.lines().clear();
          now.map.clear();
        });

    assertThat(List.of(old.grid[0][0], old.label.lines().isEmpty(), old.map.isEmpty()))
        .containsExactly(1, false, false);
    assertThat(
            this.<List<Object>>readAfresh(
                ws ->
                    List.of(
                        Shelf.shelf(ws).grid[0][0],
                        Shelf.shelf(ws).rows.toString(),
                        Shelf.shelf(ws).map.size())))
        .containsExactly(9, "[[a, b], [kept]]", 0);
  }

  @Test
  void thePresentCannotLinkAnInstanceOfThePastButCanLinkItsObject() {
    store.write(ws -> ws.setRoot("machines", Machine.setOf(1)));
    long seq = commit(ws -> ws.setRoot("lobby", new Room("Lobby", new Room("Lab"))));
    store.write(ws -> lobby(ws).doors.clear());
    Room lab = store.readAsOf(seq, ws -> lobby(ws).doors.get(0));
    Machine machine = store.readAsOf(seq, ws -> Machine.find(ws, "M0"));
    List<Consumer<Workspace>> links =
        List.of(
            ws -> lobby(ws).next = lab,
            ws -> lobby(ws).doors.add(new Room("Hall", lab)),
            ws -> ws.setRoot("lab", lab),
            ws -> Machine.in(ws).add(machine));
    for (Consumer<Workspace> link : links) {
      assertThatThrownBy(() -> store.write(link))
          .isInstanceOf(MappingException.class)
          .hasMessageContaining("belongs to the state of commit " + seq);
    }

    assertThat(store.<Boolean>read(ws -> Machine.in(ws).contains(machine))).isTrue();
    store.write(ws -> lobby(ws).doors.add(ws.find(ws.idOf(lab).orElseThrow(), Room.class)));
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doorNames())).containsExactly("Lab");
  }

  @Test
  void anObjectThatEscapesShowsItsStateForAsLongAsThatIsKeptAndHoldsNothing() {
    long seq = commit(ws -> ws.setRoot("lobby", Room.chain(3)));
    store.write(ws -> lobby(ws).next.name = "renamed");
    store.write(ws -> ws.setRoot("lobby", null));
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
    Workspace ended = store.readAsOf(seq, ws -> ws);
    Room first = store.readAsOf(seq, Room::lobby);

    assertThat(first.next.name).isEqualTo("1");
    assertThatThrownBy(() -> store.write(ws -> first.visits++))
        .hasMessageContaining("state of commit");
    assertThatThrownBy(ended::rootNames).hasMessageContaining("outside its readAsOf()");
    service.history().keep(Duration.ZERO);
    assertThat(store.collectGarbage()).isEqualTo(3);
    assertThat(first.next.name).isEqualTo("1");
    assertThatThrownBy(() -> first.next.next.name.length()).isInstanceOf(NotKeptException.class);
  }

  @Test
  void theWorkRunsOnceThoughItsTransactionExpiresOrItsStateLeavesTheWindow() {
    long seq = commit(ws -> ws.setRoot("lobby", Room.chain(4)));
    store.write(ws -> lobby(ws).next.name = "renamed");
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
    List<String> seen = new ArrayList<>();
    Function<Workspace, Boolean> work =
        ws -> {
          Room room = lobby(ws);
          seen.add(room.name);
          service.rollback(wire.transaction());
          seen.add(room.next.name);
          service.history().keep(Duration.ZERO);
          seen.add(room.next.next.name);
          service.rollback(wire.transaction());
          return seen.add(room.next.next.next.name);
        };

    assertThatThrownBy(() -> store.readAsOf(seq, work)).isInstanceOf(NotKeptException.class);
    assertThat(seen).containsExactly("0", "1", "2");
  }

  @Test
  void aWalkOfThePastPrefetchesAsOneOfThePresentDoes() {
    long seq = commit(ws -> ws.setRoot("lobby", Room.chain(10_000)));
    store.write(ws -> lobby(ws).next = null);
    reopen();
    long length =
        store.readAsOf(
            seq, ws -> Stream.iterate(lobby(ws), Objects::nonNull, it -> it.next).count());

    assertThat(length).isEqualTo(10_000);
    assertThat(wire.fetched()).hasSizeLessThan(12);
  }

  @Test
  void erasedValuesAreRefusedAndNeverBlank() {
    long seq =
        commit(
            ws -> {
              ws.setRoot("lobby", new Room("Secret", new Room("Dropped")));
              ws.setRoot("archive", new Archive());
            });
    long lobby = store.read(ws -> ws.idOf(lobby(ws)).orElseThrow());
    long dropped = store.read(ws -> ws.idOf(lobby(ws).doors.get(0)).orElseThrow());
    long scan = store.read(ws -> ws.idOf(Archive.of(ws).scan).orElseThrow());
    InputStream opened = store.readAsOf(seq, ws -> Archive.of(ws).scan.open());
    long change =
        commit(
            ws -> {
              lobby(ws).name = "Open";
              lobby(ws).doors = new ArrayList<>();
              Archive.of(ws).scan = null;
            });

    assertThat(store.commits().erase(lobby)).isFalse();
    assertThat(store.commits().erase(dropped)).isTrue();
    assertThat(store.commits().erase(scan)).isTrue();
    store.commits().erase(0);
    List<ThrowingCallable> reads =
        List.of(
            () -> store.readAsOf(seq, ws -> lobby(ws).visits),
            () -> store.readAsOf(seq, ws -> ws.find(dropped, Room.class).name),
            () -> store.read(ws -> ws.find(dropped, Room.class).name),
            () -> store.readAsOf(seq, ws -> Archive.of(ws).scan.size()),
            () -> store.readAsOf(seq - 1, Workspace::rootNames),
            opened::read);
    reads.forEach(read -> assertThatThrownBy(read).isInstanceOf(ErasedException.class));
    assertThat(store.commits().get(change).changes().filter(ObjectChange::isErased))
        .extracting(ObjectChange::id)
        .containsExactly(lobby);
    assertThat(store.<String>read(ws -> lobby(ws).name)).isEqualTo("Open");
  }
}
