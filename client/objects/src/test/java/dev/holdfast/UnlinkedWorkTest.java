package dev.holdfast;

import static dev.holdfast.Office.MANUAL;
import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.store.Resolver;
import dev.holdfast.store.SetAsideCommit;
import dev.holdfast.suite.Room;
import java.util.List;
import java.util.stream.IntStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What becomes of offline work on objects that others have unlinked meanwhile. */
@Timeout(120)
class UnlinkedWorkTest {
  @RegisterExtension final Office office = new Office();
  private Office.Laptop laptop;

  private static Room lab(Workspace ws) {
    return lobby(ws).doors.get(0);
  }

  private static Room shelf(Workspace ws) {
    return lab(ws).doors.get(0);
  }

  @BeforeEach
  void goOffline() {
    office.write(
        ws ->
            ws.setRoot(
                "lobby", new Room("Lobby", new Room("Lab", new Room("Shelf")), new Room("Hall"))));
    laptop = office.laptopAwayWith(Room::lobby, MANUAL);
  }

  private void unlinkLab() {
    office.write(ws -> lobby(ws).doors.remove(0));
  }

  private List<SetAsideCommit.Reason> reasons() {
    return laptop.store.setAside().stream().map(SetAsideCommit::reason).toList();
  }

  @Test
  void workBelowAnUnlinkedObjectIsKeptUntilItIsLinkedAndRetried() {
    laptop.store.write(ws -> shelf(ws).addDoor(new Room("Box")));
    laptop.store.write(ws -> shelf(ws).visits++);
    laptop.store.write(ws -> lobby(ws).visits++);
    unlinkLab();

    laptop.reconnect();
    laptop.restartOffline(MANUAL);
    laptop.store.collectGarbage();
    laptop.reconnect();
    office.collect();

    assertThat(reasons())
        .containsExactly(SetAsideCommit.Reason.UNLINKED, SetAsideCommit.Reason.DEPENDENT);
    assertThat(office.<Integer>read(ws -> lobby(ws).visits)).isEqualTo(1);
    long number = laptop.store.setAside().get(0).number();
    laptop.store.retry(number);
    laptop.store.sync();
    assertThat(reasons()).as("retried without a link").hasSize(2);

    Room shelf = (Room) laptop.store.differences(number).get(0).object();
    laptop.store.write(ws -> lobby(ws).next = shelf);
    laptop.store.retry(number);
    laptop.store.sync();

    assertThat(reasons()).isEmpty();
    assertThat(
            office.<List<Object>>read(
                ws -> List.of(lobby(ws).next.doorNames(), lobby(ws).next.visits)))
        .containsExactly(List.of("Box"), 1);
  }

  @Test
  void anObjectThatMovedOutOfTheReplicasSightMerges() {
    laptop.store.write(ws -> shelf(ws).visits++);
    office.write(
        ws -> ws.setRoot("annex", new Room("Annex", new Room("Wing", lobby(ws).doors.remove(0)))));

    laptop.reconnect();

    assertThat(reasons()).isEmpty();
    assertThat(
            office.<Integer>read(
                ws -> ws.root("annex", Room.class).doors.get(0).doors.get(0).doors.get(0).visits))
        .isEqualTo(1);
  }

  @ParameterizedTest
  @ValueSource(booleans = {false, true})
  void aLaterCommitThatLinksItAgainSavesTheWorkUnlessThatCommitIsSetAside(boolean linkConflicts) {
    laptop.store.write(ws -> shelf(ws).visits++);
    laptop.store.write(ws -> lobby(ws).next = lab(ws));
    unlinkLab();
    office.write(ws -> lobby(ws).next = linkConflicts ? new Room("Other") : null);

    laptop.reconnect();

    assertThat(reasons())
        .isEqualTo(
            linkConflicts
                ? List.of(SetAsideCommit.Reason.UNLINKED, SetAsideCommit.Reason.CONFLICT)
                : List.of());
    if (!linkConflicts) {
      assertThat(office.<Integer>read(ws -> lobby(ws).next.doors.get(0).visits)).isEqualTo(1);
    }
  }

  @Test
  void anObjectThatWasUnlinkedBeforeTheReplicasBaseIsEditedAsOnline() {
    Room lab = laptop.store.writeAndGet(ws -> lobby(ws).doors.remove(0));
    laptop.reconnect();
    laptop.store.write(ws -> lab.visits++);
    office.write(ws -> lobby(ws).doors.clear());

    laptop.store.sync();

    assertThat(reasons()).isEmpty();
  }

  @Test
  void aCommitWhoseRequestWasLostIsCheckedWhenItIsSentAgain() {
    laptop.store.write(ws -> shelf(ws).visits++);
    laptop.wire.onNext(
        "commit",
        call -> {
          throw new CommitInDoubtException("lost on the way", null);
        });
    assertThatThrownBy(laptop::reconnect).isInstanceOf(UnavailableException.class);
    unlinkLab();

    laptop.store.sync();

    assertThat(reasons()).containsExactly(SetAsideCommit.Reason.UNLINKED);
  }

  @Test
  void aPullDoesNotHideTheCutFromAWaitingCommit() {
    office.write(ws -> ws.setRoot("far", new Room("Far")));
    laptop.reconnect();
    laptop.store.write(ws -> shelf(ws).visits++);
    unlinkLab();
    office.write(ws -> ws.root("far", Room.class).visits++);

    // The object is newer than the replica's state, so reading it pulls.
    laptop.store.read(ws -> ws.root("far", Room.class).visits);
    assertThat(laptop.store.<List<String>>read(ws -> lobby(ws).doorNames()))
        .containsExactly("Hall");
    laptop.store.sync();

    assertThat(reasons()).containsExactly(SetAsideCommit.Reason.UNLINKED);
  }

  @Test
  void aCommitThatUnlinksWhatOthersHaveChangedWaitsForARetry() {
    laptop.store.write(ws -> lobby(ws).doors.remove(0));
    laptop.store.write(ws -> lobby(ws).doors.get(0).visits++);
    office.write(ws -> shelf(ws).addDoor(new Room("Box")));

    laptop.reconnect();

    assertThat(reasons()).containsExactly(SetAsideCommit.Reason.UNLINKS_CHANGES);
    assertThat(
            office.<List<Object>>read(
                ws -> List.of(shelf(ws).doorNames(), lobby(ws).doors.get(1).visits)))
        .containsExactly(List.of("Box"), 1);
    laptop.store.retry(laptop.store.setAside().get(0).number());
    laptop.store.sync();
    assertThat(office.<List<String>>read(ws -> lobby(ws).doorNames())).containsExactly("Hall");
  }

  @Test
  void aRetryUnlinksAnywayAlsoIfNoOtherCommitWaits() {
    laptop.store.write(ws -> lobby(ws).doors.remove(0));
    office.write(ws -> shelf(ws).visits++);
    laptop.reconnect();

    laptop.store.retry(laptop.store.setAside().get(0).number());
    laptop.store.sync();

    assertThat(office.<List<String>>read(ws -> lobby(ws).doorNames())).containsExactly("Hall");
  }

  @Test
  void aChangeThatTheReplicaHasSeenDoesNotStopALaterUnlinking() {
    laptop.store.write(ws -> lobby(ws).doors.remove(0));
    office.write(ws -> shelf(ws).visits++);
    laptop.reconnect();
    laptop.store.discard(laptop.store.setAside().get(0).number());

    laptop.store.write(ws -> lobby(ws).doors.remove(0));
    office.write(ws -> lobby(ws).doors.get(1).visits++);
    laptop.store.sync();

    assertThat(office.<List<String>>read(ws -> lobby(ws).doorNames())).containsExactly("Hall");
  }

  @Test
  void aRetryAfterAnotherConflictStillDoesNotUnlinkUnseenWork() {
    laptop.store.write(
        ws -> {
          lobby(ws).name = "Mine";
          lobby(ws).doors.remove(0);
        });
    office.write(
        ws -> {
          lobby(ws).name = "Theirs";
          shelf(ws).addDoor(new Room("Box"));
        });
    laptop.reconnect();
    assertThat(reasons()).containsExactly(SetAsideCommit.Reason.CONFLICT);

    laptop.store.retry(laptop.store.setAside().get(0).number(), Resolver.MINE);
    laptop.store.sync();

    assertThat(reasons()).containsExactly(SetAsideCommit.Reason.UNLINKS_CHANGES);
  }

  @Test
  void onlyTheCommitThatDropsTheLastWayToAChangedObjectIsSetAside() {
    office.write(ws -> lobby(ws).next = Room.chain(5));
    laptop.reconnect();
    IntStream.range(0, 3)
        .forEach(i -> laptop.store.write(ws -> lobby(ws).next = lobby(ws).next.next));
    office.write(ws -> lobby(ws).next.next.next.visits++);

    laptop.store.sync();

    assertThat(reasons()).containsExactly(SetAsideCommit.Reason.UNLINKS_CHANGES);
    assertThat(office.<String>read(ws -> lobby(ws).next.name)).isEqualTo("2");
  }

  @Test
  void aCommitMayUnlinkAChangedObjectThatSomethingOutOfTheReplicasSightStillLinks() {
    laptop.store.write(ws -> lobby(ws).doors.remove(0));
    office.write(
        ws -> {
          shelf(ws).visits++;
          ws.setRoot("annex", new Room("Annex", new Room("Wing", shelf(ws))));
        });

    laptop.reconnect();

    assertThat(reasons()).isEmpty();
    assertThat(office.<List<String>>read(ws -> lobby(ws).doorNames())).containsExactly("Hall");
  }

  @Test
  void twoMovesThatWouldLeaveBothObjectsUnderEachOtherConflict() {
    laptop.store.write(ws -> lab(ws).next = lobby(ws).doors.remove(1));
    office.write(
        ws -> {
          Room lab = lobby(ws).doors.remove(0);
          lobby(ws).doors.get(0).next = lab;
        });

    laptop.reconnect();

    assertThat(reasons()).hasSize(1);
    assertThat(office.<String>read(ws -> lobby(ws).doors.get(0).next.name)).isEqualTo("Lab");
  }

  @Test
  void cutsElsewhereDoNotStarveAPush() {
    laptop.store.write(ws -> shelf(ws).visits++);
    office.write(ws -> ws.setRoot("busy", new Room("Busy")));
    for (int i = 0; i < 20; i++) {
      laptop.wire.onNext(
          "commit",
          call -> {
            office.write(ws -> ws.setRoot("busy", new Room("Busy")));
            return call.get();
          });
    }

    laptop.reconnect();

    assertThat(office.<Integer>read(ws -> shelf(ws).visits)).isEqualTo(1);
    assertThat(laptop.wire.commits()).hasSizeLessThan(6);
  }
}
