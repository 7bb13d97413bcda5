package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.suite.Machine;
import dev.holdfast.suite.Room;
import java.io.IOException;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.assertj.core.api.ThrowableAssert.ThrowingCallable;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What a replica tells its server's history, and how it reads and undoes it. */
@Timeout(120)
class OfflineHistoryTest {
  @RegisterExtension final Office office = new Office();

  private Office.Laptop laptop;

  @BeforeEach
  void goAway() {
    office.server.history().keep(Duration.ofHours(1));
    office.write(ws -> ws.setRoot("lobby", new Room("Lobby", new Room("Lab"))));
    laptop = office.laptopAwayWith(Room::lobby, MANUAL);
  }

  private void write(String note, Consumer<Workspace> work) {
    laptop.store.write(work.andThen(ws -> ws.note(note)));
  }

  @Test
  void notesAndTimesSurviveAKillAMergeASeriesAnUploadInStagesAndBeingSetAside() {
    write("merged", ws -> lobby(ws).visits = 1);
    write("in a series", ws -> lobby(ws).next = new Room("Shed"));
    write("staged", ws -> ws.setRoot("blob", Blob.of(new byte[3 << 20])));
    write("set aside", ws -> lobby(ws).doors.get(0).name = "Mine");
    office.write(ws -> lobby(ws).name = lobby(ws).doors.get(0).name = "Theirs");
    laptop.restartOffline(MANUAL);
    laptop.reconnect();
    assertThat(laptop.wire.stages()).isNotEmpty();
    assertThat(laptop.wire.arguments("commitAll", List.class)).isNotEmpty();
    laptop.restartOffline(MANUAL);
    laptop.reconnect();
    SetAsideCommit aside = laptop.store.setAside().get(0);
    laptop.store.retry(aside.number(), Resolver.MINE);
    laptop.store.sync();

    List<PastCommit> commits = laptop.store.commits().stream().limit(4).toList();
    assertThat(commits)
        .extracting(PastCommit::note)
        .containsExactly("set aside", "staged", "in a series", "merged");
    assertThat(commits)
        .extracting(PastCommit::madeAt)
        .doesNotContainNull()
        .startsWith(aside.made());
  }

  @Test
  void aServerOfTheFirstReleaseIsSentNoProvenance() {
    Office.Laptop old =
        office.laptop(
            MANUAL,
            wire -> IntStream.range(0, 20).forEach(i -> wire.onNext("terms", call -> Terms.NONE)));
    old.store.write(
        ws -> {
          ws.note("unheard");
          lobby(ws).visits++;
        });
    old.store.sync();

    assertThat(old.wire.commits())
        .extracting(ChangeSet::provenance)
        .containsExactly(Provenance.NONE);
  }

  @Test
  void offlineEveryCallFailsClearlyAndQueuesNothing() {
    write("waits", ws -> lobby(ws).visits++);
    Replica store = laptop.store;
    List<ThrowingCallable> calls =
        List.of(
            () -> store.readAsOf(1, Room::lobby),
            () -> store.commits().iterator().next(),
            () -> store.commits().after(0),
            () -> store.commits().tag("now"),
            () -> store.commits().erase(1),
            () -> store.undo(1));
    calls.forEach(
        call ->
            assertThatThrownBy(call)
                .isInstanceOf(NotAvailableOfflineException.class)
                .hasMessageContaining("only the server has the history"));

    laptop.reconnect();
    assertThat(store.commits().latest()).isEqualTo(2);
    assertThat(store.commits().tags()).isEmpty();
  }

  @Test
  void thePastHasTheIdsOfThePresentAndLeavesTheCopiesAlone() {
    Machine.Plant plant = new Machine.Plant("North");
    write(
        "made here",
        ws -> {
          ws.setRoot("machines", Machine.setOf(5));
          Machine.in(ws).forEach(it -> it.plant = it.rank > 0 ? plant : null);
        });
    laptop.reconnect();
    long seq = laptop.store.commits().latest();
    write("waits", ws -> Machine.find(ws, "M1").plant.name = "South");
    Machine.Plant unpushed = new Machine.Plant("East");
    write("waits too", ws -> Machine.find(ws, "M0").plant = unpushed);
    long id = office.read(ws -> ws.idOf(Machine.find(ws, "M1").plant).orElseThrow());

    laptop.store.readAsOf(
        seq,
        ws -> {
          Machine.Plant old = ws.find(id, Machine.Plant.class);
          assertThat(ws.idOf(old)).hasValue(id).isEqualTo(ws.idOf(plant));
          assertThat(Machine.find(ws, "M1").plant).isSameAs(old);
          SetQuery<Machine> query = Machine.in(ws).where("plant = ?1", plant).limit(2);
          assertThat(Machine.serials(query.after(query.page().next()))).containsExactly("M3", "M4");
          assertThat(Machine.in(ws).where("plant = ?1", unpushed).count()).isZero();
          return assertThat(old.name).isEqualTo("North");
        });
    assertThat(laptop.store.commits().get(seq).changes()).extracting(ObjectChange::id).contains(id);
    assertThat(office.server.transactions()).isEmpty();
    laptop.restartOffline(MANUAL);
    assertThat(laptop.store.<String>read(ws -> Machine.find(ws, "M1").plant.name))
        .isEqualTo("South");
  }

  @Test
  void undoComesAfterTheWaitingCommitsHappensOnceAndShowsAtOnce() {
    write("slip", ws -> lobby(ws).name = "Slip");
    laptop.reconnect();
    long slip = laptop.store.commits().latest();
    write("waits", ws -> lobby(ws).visits = 3);
    laptop.wire.loseNextUndo();

    assertThat(laptop.store.undo(slip, "sorry")).isEqualTo(slip + 2);
    assertThat(laptop.store.commits())
        .extracting(PastCommit::note)
        .startsWith("sorry", "waits", "slip");
    assertThat(laptop.store.<List<Object>>read(ws -> List.of(lobby(ws).name, lobby(ws).visits)))
        .containsExactly("Lobby", 3);
    write("in the way", ws -> lobby(ws).visits = 4);
    assertThatThrownBy(() -> laptop.store.undo(slip + 1)).isInstanceOf(ConflictException.class);
    assertThat(laptop.store.setAside()).isEmpty();
  }

  @Test
  void erasingReleasesTheCopyThatTheReplicaHadOfTheObject() {
    long lab = laptop.store.read(ws -> ws.idOf(lobby(ws).doors.get(0)).orElseThrow());
    write("drops the lab", ws -> lobby(ws).doors = new ArrayList<>());
    laptop.wire.mend();

    assertThat(laptop.store.commits().erase(lab)).isTrue();
    assertThatThrownBy(() -> laptop.store.readAsOf(1, ws -> lobby(ws).doorNames()))
        .isInstanceOf(ErasedException.class);
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aServerThatWasSetBackIsNeverTakenForTheOneThatWasRead(boolean isRestored)
      throws IOException {
    Runnable setBack = isRestored ? office.backUp() : office.copyServer();
    office.write(ws -> lobby(ws).doors.get(0).name = "Lost");
    laptop.reconnect();
    Replica store = laptop.store;
    Room escaped = store.readAsOf(2, ws -> ws.find(1, Room.class));
    CommitFeed feed = store.commits().after(1);
    PastCommit lost = feed.next(Duration.ZERO);
    try (Holdfast desk = office.desk()) {
      CommitFeed atDesk = desk.commits().resume(feed.position());
      setBack.run();
      office.write(ws -> lobby(ws).doors.get(0).name = "Other");
      office.write(ws -> lobby(ws).visits++);

      List<ThrowingCallable> calls =
          List.of(
              () -> feed.next(Duration.ZERO),
              () -> atDesk.next(Duration.ZERO),
              () -> store.commits().resume(feed.position()),
              () -> lost.changes().count(),
              escaped::doorNames,
              () -> desk.readAsOf(2, Room::lobby),
              () -> desk.undo(2));
      calls.forEach(
          call ->
              assertThatThrownBy(call)
                  .isInstanceOf(HoldfastException.class)
                  .hasMessageContaining("was restored"));
    }
    assertThat(store.<List<String>>readAsOf(2, ws -> lobby(ws).doorNames()))
        .containsExactly("Other");
  }
}
