package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.suite.Room;
import java.io.IOException;
import java.util.List;
import java.util.Objects;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** Directories of servers and replicas are copied and put back, and nobody is told. */
@Timeout(120)
class CopiesTest {
  @RegisterExtension final Office office = new Office();

  @Persistent
  static class Tally {
    final Counter count = new Counter();
  }

  @BeforeEach
  void stock() {
    office.write(
        ws -> {
          ws.setRoot("lobby", new Room("Lobby", new Room("Lab")));
          ws.setRoot("tally", new Tally());
        });
  }

  @ParameterizedTest
  @ValueSource(booleans = {true, false})
  void aReplicaNoticesAServerThatWasPutBackWhoeverComesFirst(boolean strangerFirst) {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    Runnable putBack = office.copyServer();
    Room shed = new Room("Shed");
    laptop.store.write(ws -> lobby(ws).doors.add(shed));
    laptop.reconnect();

    putBack.run();
    if (!strangerFirst) {
      laptop.store.sync();
    }
    takeTheNextId();
    laptop.store.sync();

    assertThat(reasons(laptop)).containsExactly(SetAsideCommit.Reason.RESTORED);
    retryAll(laptop);
    laptop.store.write(ws -> lobby(ws).doors.get(1).name = "Barn");
    laptop.store.sync();
    assertThat(office.<String>read(ws -> lobby(ws).next.name)).isEqualTo("Stranger");
    assertThat(doors()).containsExactly("Lab", "Barn");
  }

  @Test
  void aConnectedClientNeverWritesToTheObjectThatGotItsId() {
    Runnable putBack = office.copyServer();
    try (Holdfast client = office.desk()) {
      Room shed = new Room("Shed");
      client.write(ws -> lobby(ws).doors.add(shed));
      putBack.run();
      takeTheNextId();

      assertThatThrownBy(() -> client.write(ws -> shed.name = "Barn"))
          .hasMessageContaining("put back from a copy");
    }
    assertThat(office.<String>read(ws -> lobby(ws).next.name)).isEqualTo("Stranger");
  }

  @Test
  void aRestartIsNoRestore() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    try (Holdfast client = office.desk()) {
      client.write(ws -> lobby(ws).visits = 1);
      laptop.reconnect();
      office.copyServer().run();

      client.write(ws -> lobby(ws).visits++);
      laptop.store.sync();
    }
    assertThat(laptop.store.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(2);
    assertThat(reasons(laptop)).isEmpty();
  }

  @Test
  void aReplicaHoldsAgainWhatTheCopyOfTheServerNeverSentIt() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    office.write(ws -> ws.setRoot("wing", new Room("Wing", new Room("Attic"))));
    laptop.reconnect();
    Runnable putBack = office.copyServer();
    laptop.store.write(ws -> ws.pin(ws.root("wing", Room.class)));
    laptop.store.sync();

    long held = office.server.replicas().get(0).holdings();

    putBack.run();
    laptop.store.sync();
    assertThat(office.server.replicas().get(0).holdings()).isEqualTo(held);
    office.write(ws -> ws.root("wing", Room.class).doors.get(0).visits = 4);
    office.copyServer().run();
    laptop.store.sync();

    assertThat(laptop.store.<Integer>read(ws -> ws.root("wing", Room.class).doors.get(0).visits))
        .isEqualTo(4);
  }

  @Test
  void twoCopiesOfAReplicaBothCountAndBothEdit() {
    Office.Laptop first = office.laptopAwayWith(CopiesTest::tally, MANUAL);
    Office.Laptop second = first.copy();
    first.store.write(ws -> tally(ws).count.add(3));
    second.store.write(ws -> tally(ws).count.add(3));
    first.store.write(ws -> ws.setRoot("first", 1));
    second.store.write(ws -> ws.setRoot("second", 2));

    first.reconnect();
    second.reconnect();
    first.store.sync();

    assertThat(office.<Long>read(ws -> tally(ws).count.get())).isEqualTo(6);
    assertThat(office.<Integer>read(ws -> ws.root("second", Integer.class))).isEqualTo(2);
    assertThat(reasons(first)).isEmpty();
    assertThat(reasons(second)).isEmpty();
    assertThat(office.server.replicas()).hasSize(2);
  }

  @Test
  void aCommitThatWaitedInAnOlderCopyIsAppliedOnceAndLaterOnesGoOn() {
    Office.Laptop laptop = office.laptopAwayWith(CopiesTest::tally, MANUAL);
    laptop.store.write(ws -> tally(ws).count.add(3));
    Office.Laptop older = laptop.copy();
    laptop.reconnect();
    laptop.store.write(ws -> tally(ws).count.add(10));
    laptop.store.sync();

    older.store.write(ws -> ws.setRoot("later", 1));
    older.reconnect();

    assertThat(office.<Long>read(ws -> tally(ws).count.get())).isEqualTo(13);
    assertThat(office.<Integer>read(ws -> ws.root("later", Integer.class))).isEqualTo(1);
    assertThat(reasons(older)).isSubsetOf(SetAsideCommit.Reason.OUTCOME_UNKNOWN);
  }

  @Test
  void aPushedChangeToAnObjectThatWasDroppedSinceIsSetAsideAfterARestore() throws IOException {
    office.write(ws -> ws.setRoot("long", Room.chain(6_000)));
    Runnable restore = office.backUp();
    Options small = MANUAL.withReplicaBytes(1 << 16);
    Office.Laptop laptop = office.laptop(small, wire -> {});
    laptop.store.write(ws -> lobby(ws).doors.get(0).visits = 9);
    laptop.store.sync();
    laptop.restartOffline(small);
    laptop.reconnect();
    laptop.store.read(
        ws -> Stream.iterate(ws.root("long", Room.class), Objects::nonNull, it -> it.next).count());
    laptop.store.collectGarbage();
    laptop.wire.cut();
    assertThatThrownBy(() -> laptop.store.read(ws -> lobby(ws).doorNames()))
        .isInstanceOf(NotAvailableOfflineException.class);

    restore.run();
    laptop.reconnect();

    assertThat(reasons(laptop)).containsExactly(SetAsideCommit.Reason.RESTORED);
    retryAll(laptop);
    assertThat(office.<Integer>read(ws -> lobby(ws).doors.get(0).visits)).isEqualTo(9);
  }

  @Test
  void twoReplicasThatGiveBackWhatARestoreLostAddItOnce() throws IOException {
    Runnable restore = office.backUp();
    office.write(ws -> lobby(ws).doors.add(new Room("Shed")));
    List<Office.Laptop> laptops =
        List.of(
            office.laptopAwayWith(Room::lobby, MANUAL), office.laptopAwayWith(Room::lobby, MANUAL));

    restore.run();
    laptops.forEach(Office.Laptop::reconnect);
    laptops.forEach(CopiesTest::retryAll);

    assertThat(doors()).containsExactly("Lab", "Shed");
  }

  @Test
  void anEditOfWhatAnotherReplicaGaveBackFirstIsNotLost() throws IOException {
    Runnable restore = office.backUp();
    office.write(ws -> lobby(ws).doors.add(new Room("Shed")));
    Office.Laptop first = office.laptopAwayWith(Room::lobby, MANUAL);
    Office.Laptop second = office.laptopAwayWith(Room::lobby, MANUAL);
    restore.run();
    first.reconnect();
    second.reconnect();
    second.store.retry(second.store.setAside().get(0).number());
    second.store.write(ws -> lobby(ws).doors.get(1).name = "Barn");

    retryAll(first);
    second.store.sync();

    assertThat(doors()).containsExactly("Lab", "Shed");
    assertThat(reasons(second)).containsExactly(SetAsideCommit.Reason.OBJECT_GONE);
  }

  @Test
  void aRestoreDoesNotHideThatItsBackupWasOfACopy() throws IOException {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    Runnable putBack = office.copyServer();
    laptop.store.write(ws -> lobby(ws).doors.add(new Room("Shed")));
    laptop.reconnect();
    putBack.run();
    takeTheNextId();

    office.backUp().run();
    laptop.store.sync();

    assertThat(reasons(laptop)).containsExactly(SetAsideCommit.Reason.RESTORED);
    retryAll(laptop);
    assertThat(office.<String>read(ws -> lobby(ws).next.name)).isEqualTo("Stranger");
    assertThat(doors()).containsExactly("Lab", "Shed");
  }

  @Test
  void aCommitThatWaitedInACopyIsAppliedOnceAcrossARestore() throws IOException {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    laptop.store.write(ws -> lobby(ws).doors.add(new Room("Shed")));
    Office.Laptop copy = laptop.copy();
    laptop.reconnect();

    office.backUp().run();
    copy.reconnect();

    assertThat(doors()).containsExactly("Lab", "Shed");
    assertThat(reasons(copy)).containsExactly(SetAsideCommit.Reason.OUTCOME_UNKNOWN);
  }

  @Test
  void anObjectThatWasCollectedIsTheSameOneOnceTheServerIsPutBack() {
    Office.Laptop laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    laptop.store.write(ws -> ws.setRoot("kept", lobby(ws).doors.get(0)));
    long lab = office.read(ws -> ws.idOf(lobby(ws).doors.get(0)).orElseThrow());
    office.write(ws -> lobby(ws).doors.clear());
    Runnable putBack = office.copyServer();
    office.endLeases();
    assertThat(office.collect()).isEqualTo(1);
    laptop.wire.onNext(
        "begin",
        call -> {
          throw new StoreException(ErrorCode.UNAVAILABLE, "it was lost");
        });
    assertThatThrownBy(laptop::reconnect).isInstanceOf(UnavailableException.class);

    putBack.run();
    laptop.store.sync();

    assertThat(office.<Long>read(ws -> ws.idOf(ws.root("kept", Room.class)).orElseThrow()))
        .isEqualTo(lab);
  }

  private void takeTheNextId() {
    office.write(ws -> lobby(ws).next = new Room("Stranger"));
    office.write(ws -> ws.setRoot("one", 1));
    office.write(ws -> ws.setRoot("two", 2));
  }

  private List<String> doors() {
    return office.read(ws -> lobby(ws).doorNames());
  }

  private static Tally tally(Workspace ws) {
    return ws.root("tally", Tally.class);
  }

  private static List<SetAsideCommit.Reason> reasons(Office.Laptop laptop) {
    return laptop.store.setAside().stream().map(SetAsideCommit::reason).toList();
  }

  private static void retryAll(Office.Laptop laptop) {
    assertThat(laptop.store.setAside()).isNotEmpty();
    laptop.store.setAside().forEach(commit -> laptop.store.retry(commit.number()));
    laptop.store.sync();
  }
}
