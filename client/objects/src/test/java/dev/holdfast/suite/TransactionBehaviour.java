package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.ConflictException;
import dev.holdfast.FetchPlan;
import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Snapshots, conflicts and rollback. */
abstract class TransactionBehaviour extends Behaviour {
  @BeforeEach
  void stock() {
    writeElsewhere(ws -> ws.setRoot("lobby", Room.chain(3)));
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
  }

  private static void visitAll(Workspace ws) {
    for (Room room = lobby(ws); room != null; room = room.next) {
      room.visits++;
    }
  }

  private static List<Integer> visits(Workspace ws) {
    return List.of(lobby(ws).visits, lobby(ws).next.visits, lobby(ws).next.next.visits);
  }

  @Test
  void aReadSeesOneSnapshotAcrossFetches() {
    List<Integer> seen =
        store.read(
            ws -> {
              assertThat(lobby(ws).visits).isZero();
              writeElsewhere(TransactionBehaviour::visitAll);
              return visits(ws);
            });
    assertThat(seen).containsOnly(0);
    assertThat(store.read(TransactionBehaviour::visits)).containsOnly(1);
  }

  @Test
  void aSnapshotIgnoresWhatLaterWorkspacesPutIntoTheCache() {
    try (Workspace early = store.workspace()) {
      assertThat(lobby(early).visits).isZero();
      store.write(TransactionBehaviour::visitAll);
      assertThat(visits(early)).containsOnly(0);
      assertThat(store.read(TransactionBehaviour::visits)).containsOnly(1);
    }
  }

  @Test
  void anOldSnapshotsFetchDoesNotHideOurOwnCommit() {
    Room hollow;
    try (Workspace passing = store.workspace()) {
      hollow = lobby(passing).next;
    }
    try (Workspace early = store.workspace()) {
      Room first = lobby(early);
      store.write(ws -> lobby(ws).next.visits = 1);
      assertThat(first.next.visits).isZero();
      assertThat(hollow.visits).isEqualTo(1);
    }
  }

  @Test
  void writeSkewConflicts() {
    try (Workspace one = store.workspace();
        Workspace other = store.workspace()) {
      lobby(one).visits = 1 - lobby(one).next.visits;
      lobby(other).next.visits = 1 - lobby(other).visits;
      one.commit();
      assertThatThrownBy(other::commit).isInstanceOf(ConflictException.class);
      assertThat(visits(other)).containsExactly(1, 0, 0);
    }
  }

  @Test
  void anObjectLeftInMemoryByAnEarlierTransactionCountsAsRead() {
    Room second = store.read(ws -> lobby(ws).next);
    assertThat(second.visits).isZero();
    rivalBeforeNextCommit(ws -> lobby(ws).next.visits = 5);
    store.write(ws -> lobby(ws).visits = second.visits + 1);
    assertThat(readAfresh(TransactionBehaviour::visits)).containsExactly(6, 5, 0);
  }

  @Test
  void aMissingRootCountsAsRead() {
    rivalBeforeNextCommit(ws -> ws.setRoot("once", "theirs"));
    store.write(
        ws -> {
          if (ws.root("once", String.class) == null) {
            ws.setRoot("once", "mine");
          }
        });
    assertThat(this.<String>readAfresh(ws -> ws.root("once", String.class))).isEqualTo("theirs");
  }

  @Test
  void eightThreadsThatChangeOneObjectAllLandExactlyOnce() throws Exception {
    CyclicBarrier start = new CyclicBarrier(8);
    List<Holdfast> programs = List.of(store, another(Options.defaults()));
    List<Callable<Void>> threads = new ArrayList<>();
    for (int i = 0; i < 8; i++) {
      int thread = i;
      threads.add(
          () -> {
            start.await();
            for (int turn = 0; turn < 10; turn++) {
              Room door = new Room(thread + "." + turn);
              programs
                  .get(thread % 2)
                  .write(
                      ws -> {
                        lobby(ws).visits++;
                        lobby(ws).doors.add(door);
                      });
            }
            return null;
          });
    }
    ExecutorService pool = Executors.newFixedThreadPool(8);
    closing(pool::shutdown);
    for (Future<Void> done : pool.invokeAll(threads)) {
      done.get();
    }
    assertThat(readAfresh(TransactionBehaviour::visits)).containsExactly(80, 0, 0);
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doorNames()))
        .hasSize(80)
        .doesNotHaveDuplicates();
  }

  @Test
  void aWriteGivesUpAfterItsAttempts() {
    reopen(Options.defaults().withAttempts(2));
    rivalBeforeNextCommit(TransactionBehaviour::visitAll);
    rivalBeforeNextCommit(TransactionBehaviour::visitAll);
    assertThatThrownBy(() -> store.write(ws -> lobby(ws).visits += 10))
        .isInstanceOf(ConflictException.class);
    assertThat(store.read(TransactionBehaviour::visits)).containsOnly(2);
  }

  @Test
  void workThatThrowsIsRolledBackInMemoryToo() {
    Room lobby = store.read(Room::lobby);
    Room added = new Room("Added");
    IllegalStateException failure = new IllegalStateException();
    assertThatThrownBy(
            () ->
                store.write(
                    ws -> {
                      lobby.name = "Changed";
                      lobby.next = null;
                      store.write(inner -> lobby.doors.add(added));
                      ws.setRoot("lobby", null);
                      throw failure;
                    }))
        .isSameAs(failure);
    assertThat(wire.commits()).isEmpty();
    assertThat(lobby.name + lobby.next.name + lobby.doors).isEqualTo("01[]");
    store.write(ws -> lobby(ws).doors.add(added));
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doorNames())).containsExactly("Added");
  }

  @Test
  void changesOutsideAWriteAreRefused() {
    Room lobby = store.read(Room::lobby);
    assertThatThrownBy(() -> store.read(ws -> lobby.visits++)).hasMessageContaining("use write()");
    assertThatThrownBy(() -> store.read(ws -> store.writeAndGet(Room::lobby)))
        .hasMessageContaining("use write()");
    assertThatThrownBy(() -> lobby.visits++).hasMessageContaining("inside write()");
    assertThatThrownBy(() -> lobby.doors.add(lobby)).hasMessageContaining("inside write()");
    assertThat(lobby.visits + lobby.doors.size()).isZero();
  }

  @Test
  void anExpiredSnapshotGoesOnIfNothingThatItReadHasChanged() {
    try (Workspace ws = store.workspace()) {
      lobby(ws).visits = 7;
      service.rollback(wire.transaction());
      writeElsewhere(other -> lobby(other).next.visits = 1);
      assertThat(lobby(ws).next.visits).isEqualTo(1);
      service.rollback(wire.transaction());
      ws.commit();
    }
    assertThat(readAfresh(TransactionBehaviour::visits)).containsExactly(7, 1, 0);
  }

  @Test
  void aReadRunsAgainIfItsSnapshotExpiresAfterAChange() {
    AtomicInteger runs = new AtomicInteger();
    List<Integer> seen =
        store.read(
            ws -> {
              int first = lobby(ws).visits;
              if (runs.incrementAndGet() == 1) {
                service.rollback(wire.transaction());
                writeElsewhere(TransactionBehaviour::visitAll);
              }
              return List.of(first, lobby(ws).next.visits);
            });
    assertThat(seen).containsExactly(1, 1);
    assertThat(runs).hasValue(2);
  }

  @Test
  void aCommitAfterItsSnapshotExpiredStillChecksWhatItRead() {
    try (Workspace ws = store.workspace()) {
      lobby(ws).visits = lobby(ws).next.visits + 1;
      service.rollback(wire.transaction());
      writeElsewhere(other -> lobby(other).next.visits = 5);
      assertThatThrownBy(ws::commit).isInstanceOf(ConflictException.class);
    }
  }

  private void rivalBeforeNextCommit(Consumer<Workspace> rival) {
    wire.onNext(
        "commit",
        commit -> {
          writeElsewhere(rival);
          return commit.get();
        });
  }
}
