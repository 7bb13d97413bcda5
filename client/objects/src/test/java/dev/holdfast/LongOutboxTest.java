package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatCode;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Room;
import java.util.List;
import java.util.concurrent.CountDownLatch;
import java.util.function.Consumer;
import java.util.function.Function;
import java.util.function.Supplier;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** An outbox of many commits on one large object. */
@Timeout(120)
class LongOutboxTest {
  private static final int COMMITS = 1_200;

  @RegisterExtension final Office office = new Office();
  private Office.Laptop laptop;
  private long bytesBefore;

  @BeforeEach
  void goOffline() {
    office.write(
        ws ->
            ws.setRoot(
                "lobby",
                new Room(
                    "Lobby",
                    IntStream.range(0, 1_000)
                        .mapToObj(i -> new Room("r" + i))
                        .toArray(Room[]::new))));
    laptop = office.laptopAwayWith(Room::lobby, MANUAL);
    bytesBefore = laptop.store.status().bytes();
  }

  private void commitMany(int count, Consumer<Workspace> work) {
    for (int i = 0; i < count; i++) {
      laptop.store.write(work);
    }
  }

  private long bytesPerCommit(int count) {
    return (laptop.store.status().bytes() - bytesBefore) / count;
  }

  @Test
  void smallCommitsStaySmallAndGoInFewRequestsEachAsACommitOfItsOwn() throws InterruptedException {
    commitMany(COMMITS, ws -> lobby(ws).visits++);
    assertThat(bytesPerCommit(COMMITS)).isLessThan(200);
    office.write(ws -> lobby(ws).name = "Theirs");
    long seq = office.server.info().seq();
    CountDownLatch toldOfProgress = new CountDownLatch(1);
    laptop.store.listen(
        status -> {
          if (status.waiting() > 0 && status.waiting() < COMMITS) {
            toldOfProgress.countDown();
          }
        });
    laptop.wire.onNext("commitAll", Supplier::get);
    laptop.wire.onNext("commitAll", Supplier::get);
    laptop.wire.onNext(
        "commitAll",
        call -> {
          assertThatCode(toldOfProgress::await).doesNotThrowAnyException();
          return call.get();
        });

    laptop.reconnect();

    assertThat(toldOfProgress.getCount()).isZero();
    assertThat(laptop.wire.arguments("commitAll", List.class)).hasSize(3);
    assertThat(office.server.info().seq()).isEqualTo(seq + COMMITS);
    assertThat(office.<List<Object>>read(ws -> List.of(lobby(ws).name, lobby(ws).visits)))
        .containsExactly("Theirs", COMMITS);
  }

  @Test
  void commitsThatLinkEachOthersObjectsGoTogetherAndOnceThoughTheAnswerIsLost() {
    commitMany(
        200,
        ws -> {
          Room room = new Room("new" + lobby(ws).visits++);
          room.next = lobby(ws).next;
          lobby(ws).next = room;
          lobby(ws).addDoor(room);
        });
    assertThat(bytesPerCommit(200)).isLessThan(500);
    laptop.wire.onNext(
        "commitAll",
        call -> {
          call.get();
          throw new CommitInDoubtException("the answer is lost", null);
        });
    assertThatThrownBy(laptop::reconnect).isInstanceOf(UnavailableException.class);
    assertThat(office.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(200);
    office.write(ws -> lobby(ws).addDoor(new Room("theirs")));

    laptop.restartOffline(MANUAL);
    laptop.reconnect();

    assertThat(laptop.store.setAside()).isEmpty();
    assertThat(
            office.<List<Object>>read(
                ws -> List.of(lobby(ws).visits, lobby(ws).doors.size(), lobby(ws).next.next.name)))
        .containsExactly(200, 1_201, "new198");
  }

  @Test
  void aConflictInTheMiddleOfASeriesCostsOnlyThatCommit() {
    commitMany(5, ws -> lobby(ws).visits++);
    laptop.store.write(ws -> lobby(ws).doors.get(0).name = "Mine");
    commitMany(5, ws -> lobby(ws).visits++);
    office.write(ws -> lobby(ws).doors.get(0).name = "Theirs");

    laptop.reconnect();

    assertThat(laptop.store.setAside())
        .extracting(SetAsideCommit::reason)
        .containsExactly(SetAsideCommit.Reason.CONFLICT);
    assertThat(office.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(10);
  }

  @Test
  void changesToOtherFieldsDuringAPushAreTakenIn() {
    commitMany(600, ws -> lobby(ws).visits++);
    for (int i = 0; i < 3; i++) {
      String name = "Theirs " + i;
      laptop.wire.onNext(
          "commitAll",
          call -> {
            office.write(ws -> lobby(ws).name = name);
            return call.get();
          });
    }

    laptop.reconnect();

    Function<Workspace, List<Object>> content =
        ws -> List.of(lobby(ws).name, lobby(ws).visits, lobby(ws).doors.size());
    assertThat(office.read(content))
        .containsExactly("Theirs 2", 600, 1_000)
        .isEqualTo(laptop.store.read(content));
  }

  @Test
  void commitsThatAreSetAsideShareTheLargeObjectAndStillShowItWhole() {
    commitMany(
        300,
        ws -> {
          lobby(ws).visits++;
          lobby(ws).doors.add(lobby(ws).doors.get(0));
        });
    office.write(ws -> lobby(ws).visits = -1);

    laptop.reconnect();
    laptop.restartOffline(MANUAL);
    laptop.store.collectGarbage();

    assertThat(bytesPerCommit(300)).isLessThan(1_000);
    List<SetAsideCommit> aside = laptop.store.setAside();
    assertThat(aside).hasSize(300);
    SetAsideCommit.Change last = aside.get(299).changes().get(0);
    assertThat(
            Stream.of(last.base(), last.mine(), last.theirs())
                .map(it -> ((Value.Array) it.get("doors")).elements().size()))
        .containsExactly(1_299, 1_300, 1_000);

    laptop.reconnect();
    laptop.store.retry(aside.get(0).number(), Resolver.MINE);
    laptop.store.sync();
    laptop.store.collectGarbage();

    assertThat(office.<List<Object>>read(ws -> List.of(lobby(ws).visits, lobby(ws).doors.size())))
        .containsExactly(300, 1_300);
    assertThat(laptop.store.status().bytes() - bytesBefore)
        .as("the shared states are gone")
        .isLessThan(1_000);
  }
}
