package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.SyncStatus;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Room;
import dev.holdfast.suite.Wire;
import java.io.IOException;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.Objects;
import java.util.OptionalLong;
import java.util.Random;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A replica reads, commits and syncs, with and without its server. */
@Timeout(120)
class OfflineTest {
  @RegisterExtension final Office office = new Office();

  @BeforeEach
  void stock() {
    office.write(
        ws -> {
          ws.setRoot("lobby", new Room("Lobby", new Room("Lab", new Room("Store"))));
          ws.setRoot("far", Room.chain(5));
        });
  }

  private static List<String> doors(Workspace ws) {
    return lobby(ws).doorNames();
  }

  @Test
  void closingInTheMiddleOfASyncLeavesNoSnapshotToHoldGarbageBack() throws Exception {
    Office.Laptop laptop = office.laptop(Options.defaults(), wire -> {});
    Thread closer = new Thread(laptop.store::close);
    CountDownLatch begun = new CountDownLatch(1);
    laptop.wire.onNext(
        "close",
        call -> {
          laptop.wire.cut();
          return null;
        });
    laptop.wire.onNext(
        "begin",
        call -> {
          Object snapshot = call.get();
          begun.countDown();
          while (closer.getState() != Thread.State.TIMED_WAITING) {
            Thread.onSpinWait();
          }
          return snapshot;
        });
    office.write(ws -> ws.setRoot("news", 1));
    begun.await();

    closer.start();
    closer.join();

    assertThat(office.server.transactions()).isEmpty();
  }

  @Test
  void commitsSurviveAKillAndArriveOnceInOrderThoughAnswersAreLost() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    laptop.store.write(ws -> lobby(ws).doors.add(new Room("Shed")));
    laptop.restartOffline(MANUAL);
    laptop.store.write(ws -> lobby(ws).doors.get(1).doors.add(new Room("Loft", lobby(ws))));
    assertThatThrownBy(laptop.store::sync).isInstanceOf(UnavailableException.class);
    assertThat(laptop.store.status())
        .extracting(SyncStatus::online, SyncStatus::waiting)
        .containsExactly(false, 2);

    laptop.wire.onNext(
        "commit",
        call -> {
          call.get();
          throw new CommitInDoubtException("lost", null);
        });
    assertThatThrownBy(laptop::reconnect).isInstanceOf(UnavailableException.class);
    laptop.restartOffline(MANUAL);
    laptop.reconnect();

    assertThat(office.read(OfflineTest::doors)).containsExactly("Lab", "Shed");
    assertThat(office.<List<String>>read(ws -> lobby(ws).doors.get(1).doors.get(0).doorNames()))
        .containsExactly("Lobby");
    assertThat(laptop.store.status())
        .extracting(SyncStatus::online, SyncStatus::waiting, SyncStatus::problem)
        .containsExactly(true, 0, null);
  }

  @Test
  void anObjectMadeOfflineKeepsItsInstanceAndGetsTheServersId() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    Room shed = new Room("Shed");
    laptop.store.write(ws -> lobby(ws).next = shed);
    assertThat(laptop.store.<OptionalLong>read(ws -> ws.idOf(shed))).isEmpty();
    laptop.reconnect();
    long id = office.read(ws -> ws.idOf(lobby(ws).next).orElseThrow());
    office.write(ws -> lobby(ws).next.visits = 7);
    laptop.store.sync();

    assertThat(laptop.store.<OptionalLong>read(ws -> ws.idOf(shed))).hasValue(id);
    assertThat(laptop.store.<Room>read(ws -> ws.find(id, Room.class))).isSameAs(shed);
    assertThat(laptop.store.<Integer>read(ws -> shed.visits)).isEqualTo(7);
  }

  @Test
  void aPinFollowsItsGraphAsItGrowsAndPullsNothingElse() {
    Office.Laptop laptop =
        office.laptopAwayWith(Room::lobby, MANUAL.withFetchPlan(FetchPlan.one()));
    office.write(
        ws -> {
          lobby(ws).doors.get(0).next = new Room("Annex");
          ws.root("far", Room.class).next.visits++;
        });
    laptop.wire.clear();
    laptop.reconnect();

    assertThat(laptop.wire.fetched().stream().flatMap(List::stream)).hasSize(2);
    laptop.restartOffline(MANUAL);
    assertThat(laptop.store.<String>read(ws -> lobby(ws).doors.get(0).next.name))
        .isEqualTo("Annex");
    assertThatThrownBy(() -> laptop.store.read(ws -> ws.root("far", Room.class).name))
        .isInstanceOf(NotAvailableOfflineException.class)
        .hasMessageContaining("never fetched");
  }

  @Test
  void aBlobGoesBothWaysAndIsPinnedWithItsBytes() {
    byte[] content = new byte[3 << 20];
    new Random(1).nextBytes(content);
    Office.Laptop writer = office.laptopAwayWith(Room::lobby, MANUAL.withMemoryBytes(1 << 20));
    writer.store.write(ws -> ws.setRoot("plan", Blob.of(content)));
    writer.reconnect();
    assertThat(writer.wire.stages()).isNotEmpty();

    assertThat(
            office
                .laptopAwayWith(ws -> ws.root("plan", Blob.class), MANUAL)
                .store
                .<byte[]>read(ws -> ws.root("plan", Blob.class).bytes()))
        .isEqualTo(content);
  }

  @Test
  void aReplicaThatNeverMetItsServerCommitsButReadsNoRootAsNull() {
    Office.Laptop laptop = office.laptop(MANUAL, Wire::cut);
    laptop.store.write(ws -> ws.setRoot("tent", new Room("Tent")));
    assertThat(laptop.store.<String>read(ws -> ws.root("tent", Room.class).name)).isEqualTo("Tent");
    assertThatThrownBy(() -> laptop.store.read(Room::lobby))
        .isInstanceOf(NotAvailableOfflineException.class);
    laptop.reconnect();
    assertThat(office.read(Workspace::rootNames)).containsExactlyInAnyOrder("lobby", "far", "tent");
  }

  @Test
  void aReadNeverMixesItsSnapshotWithWhatItFetchesLater() {
    Office.Laptop laptop = office.laptop(MANUAL.withFetchPlan(FetchPlan.one()), wire -> {});
    laptop.store.read(ws -> lobby(ws).visits);
    office.write(
        ws -> {
          lobby(ws).visits = 1;
          lobby(ws).doors.get(0).visits = 1;
        });
    assertThat(
            laptop.store.<List<Integer>>read(
                ws -> List.of(lobby(ws).visits, lobby(ws).doors.get(0).visits)))
        .containsExactly(1, 1);
  }

  @Test
  void itSyncsByItselfAndTellsItsListeners() throws InterruptedException {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, Options.defaults());
    CountDownLatch failed = new CountDownLatch(1);
    CountDownLatch pushed = new CountDownLatch(1);
    laptop.store.write(ws -> lobby(ws).visits++);
    laptop.store.listen(
        status ->
            (status.waiting() == 0 ? pushed : status.online() ? new CountDownLatch(1) : failed)
                .countDown());
    laptop.store.write(ws -> lobby(ws).visits++);
    failed.await();
    laptop.wire.mend();
    pushed.await();
    assertThat(office.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(2);

    try (Workspace ws = laptop.store.workspace()) {
      BlockingQueue<Set<Long>> heard = new LinkedBlockingQueue<>();
      assertThat(lobby(ws).name).isEqualTo("Lobby");
      ws.listen(heard::add);
      office.write(desk -> lobby(desk).name = "Hall");
      assertThat(heard.take()).containsExactly(ws.idOf(lobby(ws)).orElseThrow());
      ws.refresh();
      assertThat(lobby(ws).name).isEqualTo("Hall");
    }
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aRoomThatWasCutMeanwhileIsLinkedAgain(boolean leaseEnded) {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    laptop.store.write(ws -> lobby(ws).next = lobby(ws).doors.get(0));
    office.write(ws -> lobby(ws).doors.clear());
    if (leaseEnded) {
      office.endLeases();
    }
    assertThat(office.collect()).isEqualTo(leaseEnded ? 2 : 0);
    laptop.reconnect();

    assertThat(laptop.store.setAside()).isEmpty();
    assertThat(office.read(OfflineTest::doors)).isEmpty();
    assertThat(office.<List<String>>read(ws -> lobby(ws).next.doorNames()))
        .containsExactly("Store");
  }

  @Test
  void aChangeToWhatTheServerHasCollectedIsSetAside() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    laptop.store.write(ws -> lobby(ws).doors.get(0).name = "Studio");
    office.write(ws -> lobby(ws).doors.clear());
    office.endLeases();
    office.collect();
    laptop.reconnect();
    assertThat(laptop.store.setAside())
        .singleElement()
        .satisfies(
            commit -> {
              assertThat(commit.reason()).isEqualTo(SetAsideCommit.Reason.OBJECT_GONE);
              assertThat(commit.changes().get(0).mine()).containsEntry("name", Value.of("Studio"));
            });
  }

  @Test
  void afterARestoreWaitingCommitsArriveAndLostOnesCanBeRetried() throws IOException {
    Runnable restore = office.backUp();
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    Room shed = new Room("Shed");
    laptop.store.write(ws -> lobby(ws).doors.add(shed));
    laptop.reconnect();
    laptop.store.write(ws -> lobby(ws).visits = 5);
    restore.run();
    // It gets the id that the shed had.
    office.write(ws -> lobby(ws).next = new Room("Stranger"));
    laptop.store.sync();

    assertThat(
            laptop.store.<List<Object>>read(
                ws -> List.of(lobby(ws).visits, lobby(ws).next.name, shed.name, doors(ws))))
        .containsExactly(5, "Stranger", "Shed", List.of("Lab"));
    assertThat(laptop.store.setAside())
        .extracting(SetAsideCommit::reason)
        .containsExactly(SetAsideCommit.Reason.RESTORED);
    laptop.store.retry(laptop.store.setAside().get(0).number());
    laptop.store.sync();
    assertThat(office.<List<Object>>read(ws -> List.of(lobby(ws).visits, doors(ws))))
        .containsExactly(5, List.of("Lab", "Shed"));
  }

  @Test
  void unpinningAndCollectingReleasesWhatWasCut() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    office.write(ws -> ws.setRoot("lobby", null));
    laptop.store.write(ws -> ws.unpin(lobby(ws)));
    laptop.restartOffline(MANUAL);
    laptop.reconnect();
    assertThat(office.collect()).isZero();
    assertThat(laptop.store.collectGarbage()).isEqualTo(3);
    laptop.store.sync();
    assertThat(office.collect()).isEqualTo(3);
  }

  @Test
  void beyondItsLimitItDropsWhatIsNotPinnedAndRefusesToPinMore() {
    office.write(ws -> ws.setRoot("long", Room.chain(6_000)));
    Options small = MANUAL.withReplicaBytes(1 << 16);
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, small);
    laptop.reconnect();
    laptop.store.read(
        ws ->
            Stream.iterate(ws.root("long", Room.class), Objects::nonNull, room -> room.next)
                .count());
    laptop.restartOffline(small);
    laptop.reconnect();
    assertThat(laptop.store.status().bytes()).isLessThan(1 << 16);

    laptop.store.write(ws -> ws.pin(ws.root("long", Room.class)));
    assertThatThrownBy(laptop.store::sync).hasMessageContaining("limit of 65536 bytes");
    laptop.restartOffline(small);
    assertThat(laptop.store.<List<String>>read(ws -> lobby(ws).doors.get(0).doorNames()))
        .containsExactly("Store");
  }

  @Test
  void leavingPushesAndDeregistersButNotWithoutTheServer() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    laptop.store.write(ws -> lobby(ws).visits++);
    assertThatThrownBy(laptop.store::leave).isInstanceOf(UnavailableException.class);
    laptop.store.write(ws -> lobby(ws).visits++);
    laptop.wire.mend();
    laptop.store.leave();
    assertThat(office.server.replicas()).isEmpty();
    assertThat(office.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(2);
  }

  @Test
  void aDirectoryIsEitherAStoreOrAReplica(@TempDir Path directory) {
    Holdfast.open(directory).close();
    assertThatThrownBy(
            () ->
                Holdfast.replica(
                    URI.create("http://127.0.0.1:1/api/v1/services/none"), "token", directory))
        .hasMessageContaining("no replica");
    Holdfast.open(directory).close();
  }
}
