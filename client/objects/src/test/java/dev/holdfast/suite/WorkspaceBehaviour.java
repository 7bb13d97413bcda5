package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Long-lived workspaces, threads, and closing. */
abstract class WorkspaceBehaviour extends Behaviour {
  private final ExecutorService otherThread = Executors.newSingleThreadExecutor();

  @BeforeEach
  void stock() {
    closing(otherThread::shutdown);
    writeElsewhere(ws -> ws.setRoot("lobby", Room.chain(3)));
  }

  private <T> T onOtherThread(Supplier<T> work) {
    return CompletableFuture.supplyAsync(work, otherThread).join();
  }

  @Test
  void refreshShowsOthersChangesInTheSameInstancesAndKeepsOurs() {
    try (Workspace ws = store.workspace()) {
      Room lobby = lobby(ws);
      List<Room> doors = lobby.doors;
      lobby.next.name = "Mine";
      writeElsewhere(other -> lobby(other).doors.add(new Room("Theirs")));
      assertThat(doors).isEmpty();
      ws.refresh();
      assertThat(doors).hasSize(1);
      ws.commit();
    }
    assertThat(this.<String>readAfresh(ws -> lobby(ws).next.name)).isEqualTo("Mine");
  }

  @Test
  void aChangeKeptThroughARefreshConflictsWithSomeoneElses() {
    try (Workspace ws = store.workspace()) {
      lobby(ws).visits++;
      writeElsewhere(other -> lobby(other).visits = 5);
      ws.refresh();
      assertThatThrownBy(ws::commit).isInstanceOf(ConflictException.class);
      assertThat(lobby(ws).visits).isEqualTo(5);
    }
  }

  @Test
  void aStaleObjectThatARefreshLeftAloneStillCountsAsRead() {
    try (Workspace ws = store.workspace()) {
      Room lobby = lobby(ws);
      lobby.visits = 0;
      writeElsewhere(other -> lobby(other).visits = 5);
      ws.refresh();
      lobby.next.visits = lobby.visits + 1;
      assertThatThrownBy(ws::commit).isInstanceOf(ConflictException.class);
    }
  }

  @Test
  void aListenerHearsOfChangesToItsWorkspacesObjectsAlone() throws InterruptedException {
    Workspace ws = closing(store.workspace());
    Room lobby = lobby(ws);
    BlockingQueue<Set<Long>> told = new LinkedBlockingQueue<>();
    ws.listen(told::add);
    writeElsewhere(other -> lobby(other).next.visits++);
    writeElsewhere(other -> lobby(other).visits++);
    assertThat(told.take()).containsExactly(ws.idOf(lobby).orElseThrow());
    ws.refresh();
    assertThat(lobby.visits).isEqualTo(1);
  }

  @Test
  void aClosedOrFailingListenerDoesNotAffectTheOthers() throws InterruptedException {
    Workspace ws = closing(store.workspace());
    Room lobby = lobby(ws);
    BlockingQueue<Set<Long>> closed = new LinkedBlockingQueue<>();
    BlockingQueue<Set<Long>> told = new LinkedBlockingQueue<>();
    ws.listen(closed::add).close();
    ws.listen(
        ids -> {
          AssertionError failure = new AssertionError("this listener fails on purpose");
          failure.setStackTrace(new StackTraceElement[0]);
          throw failure;
        });
    ws.listen(told::add);
    writeElsewhere(other -> lobby(other).visits++);
    assertThat(told.take()).containsExactly(ws.idOf(lobby).orElseThrow());
    assertThat(closed).isEmpty();
  }

  @Test
  void aWorkspaceCanPassFromThreadToThread() {
    try (Workspace ws = store.workspace()) {
      Room lobby = lobby(ws);
      onOtherThread(() -> lobby.visits++);
      ws.commit();
    }
    assertThat(recordOf("lobby").fields()).containsEntry("visits", Value.of(1));
  }

  @Test
  void anotherThreadCannotChangeOurInstances() {
    Room ours = store.read(Room::lobby);
    assertThat(onOtherThread(() -> store.read(Room::lobby))).isNotSameAs(ours);
    assertThatThrownBy(() -> onOtherThread(() -> store.writeAndGet(ws -> ours.visits++)))
        .hasMessageContaining("from a root or with find()");
    assertThatThrownBy(() -> store.write(ws -> onOtherThread(() -> ours.visits++)))
        .hasMessageContaining("another thread");
    assertThat(wire.commits()).isEmpty();
  }

  @Test
  void anotherThreadsInstanceThatWeLinkGivesWayToOurOwn() {
    Room theirs = onOtherThread(() -> store.read(ws -> lobby(ws).next.next));
    Room lobby = store.read(Room::lobby);
    Shelf shelf = new Shelf();
    store.write(
        ws -> {
          lobby.next = theirs;
          lobby.doors.add(theirs);
          shelf.rooms = new Room[] {theirs};
          ws.setRoot("shelf", shelf);
        });
    store.write(
        ws -> {
          Room ours = ws.find(ws.idOf(theirs).orElseThrow(), Room.class);
          assertThat(List.of(lobby.next, lobby.doors.get(0), shelf.rooms[0])).containsOnly(ours);
          lobby.next.visits++;
        });
    assertThat(this.<Integer>readAfresh(ws -> lobby(ws).doors.get(0).visits)).isEqualTo(1);
  }

  @Test
  void anotherStoresObjectCannotBeLinked() {
    Room foreign = another(Options.defaults()).read(Room::lobby);
    assertThatThrownBy(() -> store.write(ws -> lobby(ws).next = foreign))
        .hasMessageContainingAll("Room.next", "another store");
  }

  @Test
  void closedWorkspacesLeaveTheirShareOfMemoryToTheOthers() {
    reopen(Options.defaults().withMemoryBytes(8 << 20));
    List<Workspace> closed = Stream.generate(store::workspace).limit(200).toList();
    closed.forEach(Workspace::close);
    Room first = Room.chain(1_000);
    store.write(ws -> ws.setRoot("chain", first));
    store.close();
    assertThat(first.name).as("still filled").isEqualTo("0");
    assertThat(closed).hasSize(200);
  }

  @Test
  void aClosedWorkspaceRollsBackAndItsObjectsCanStillBeRead() {
    Workspace ws = store.workspace();
    Room lobby = lobby(ws);
    lobby.visits++;
    ws.close();
    ws.close();
    assertThat(lobby.visits + lobby.next.next.name).isEqualTo("02");
    assertThatThrownBy(ws::commit).hasMessageContaining("closed");
  }

  @Test
  void theWorkspaceOfAWriteIsNotForUseElsewhere() {
    assertThatThrownBy(() -> store.write(Workspace::commit))
        .hasMessageContaining("Holdfast.workspace()");
    Workspace leaked = store.read(ws -> ws);
    assertThatThrownBy(leaked::rootNames).hasMessageContaining("outside its read() or write()");
  }

  @Test
  void aClosedStoreSaysSo() {
    Room hollow = store.read(ws -> lobby(ws).next);
    Workspace open = store.workspace();
    lobby(open).visits++;
    store.close();
    store.close();
    for (Runnable use :
        List.<Runnable>of(
            () -> store.read(Room::lobby), store::workspace, open::commit, hollow::doorNames)) {
      assertThatThrownBy(use::run)
          .isInstanceOf(HoldfastException.class)
          .hasMessageContaining("the store is closed");
    }
    open.close();
    assertThat(recordOf("lobby").fields()).containsEntry("visits", Value.of(0));
  }
}
