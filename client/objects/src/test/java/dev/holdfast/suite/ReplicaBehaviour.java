package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.FetchPlan;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.store.Value;
import java.lang.ref.WeakReference;
import java.time.Duration;
import java.util.List;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.LinkedBlockingQueue;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** What the program holds stays alive, and what it has let go of does not. */
abstract class ReplicaBehaviour extends Behaviour {
  @BeforeEach
  void stock() {
    writeElsewhere(
        ws -> ws.setRoot("lobby", new Room("Lobby", new Room("Lab", new Room("Store")))));
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()));
  }

  private void assertOutlivesTwoCollectionsAndIsLinkedAgain(Room lab) {
    for (int i = 0; i < 2; i++) {
      System.gc();
      assertThat(store.collectGarbage()).isZero();
    }
    store.write(ws -> lobby(ws).doors.add(lab));
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doors.get(0).doorNames()))
        .containsExactly("Store");
  }

  @Test
  void aHeldHollowObjectOutlivesTwoCollectionsAndIsLinkedAgainWithItsChildren() {
    Room lab = store.writeAndGet(ws -> lobby(ws).doors.remove(0));
    assertOutlivesTwoCollectionsAndIsLinkedAgain(lab);
  }

  @Test
  void aHeldObjectThatSomeoneElseUnlinksOutlivesTwoCollections() {
    Room lab = store.read(ws -> lobby(ws).doors.get(0));
    writeElsewhere(ws -> lobby(ws).doors.clear());
    assertThat(store.<List<String>>read(ws -> lobby(ws).doorNames())).isEmpty();
    assertOutlivesTwoCollectionsAndIsLinkedAgain(lab);
  }

  @Test
  void whatOnlyOurVersionOfAnObjectRefersToStaysAlive() {
    Room lab = store.read(ws -> lobby(ws).doors.get(0));
    assertThat(lab.name).isEqualTo("Lab");
    writeElsewhere(ws -> lobby(ws).doors.get(0).doors.clear());
    assertThat(store.collectGarbage() + store.collectGarbage()).isZero();
    assertThat(lab.doorNames()).containsExactly("Store");
  }

  @Test
  void whatTheJvmCollectedIsReleased() {
    WeakReference<Room> lab =
        store.writeAndGet(ws -> new WeakReference<>(lobby(ws).doors.remove(0)));
    awaitCollection(lab);
    assertThat(store.collectGarbage()).isEqualTo(2);
  }

  @Test
  void anObjectWithArraysAndOwnCollectionsIsReleasedToo() {
    WeakReference<Shelf> shelf =
        store.writeAndGet(
            ws -> {
              ws.setRoot("shelf", Shelf.stocked());
              return new WeakReference<>(Shelf.shelf(ws));
            });
    store.write(ws -> ws.setRoot("shelf", null));
    long before = store.collectGarbage();
    awaitCollection(shelf);
    assertThat(before + store.collectGarbage()).isEqualTo(2);
  }

  @Test
  void reportsInTheBackgroundKeepTheLeaseAndReleaseTheRest() throws InterruptedException {
    reopen(Options.defaults().withLease(Duration.ofSeconds(2)));
    Room held = store.read(ws -> lobby(ws).doors.get(0).doors.get(0));
    awaitCollection(store.writeAndGet(ws -> new WeakReference<>(lobby(ws).doors.remove(0))));
    long reclaimed = 0;
    while (reclaimed == 0) {
      CountDownLatch reported = new CountDownLatch(1);
      wire.onNext(
          "report",
          report -> {
            reported.countDown();
            return report.get();
          });
      reported.await();
      reclaimed = backend.collect();
    }
    assertThat(reclaimed).isEqualTo(1);
    assertThat(held.name).isEqualTo("Store");
  }

  @Test
  void closingReleasesEverything() {
    Room lab = store.writeAndGet(ws -> lobby(ws).doors.remove(0));
    Workspace open = store.workspace();
    assertThat(open.find(open.idOf(lab).orElseThrow(), Room.class).name).isEqualTo("Lab");
    store.close();
    assertThat(backend.collect()).isEqualTo(2);
  }

  @Test
  void afterItsLeaseEndedAProgramRegistersAgainAndLearnsWhatIsGone() {
    Room lab = store.writeAndGet(ws -> lobby(ws).doors.remove(0));
    String first = wire.replica();
    service.deregister(first);
    assertThat(backend.collect()).isEqualTo(2);
    assertThatThrownBy(() -> store.write(ws -> lobby(ws).doors.add(lab)))
        .isInstanceOf(dev.holdfast.ObjectGoneException.class);
    assertThatThrownBy(() -> lab.name.length())
        .isInstanceOf(dev.holdfast.ObjectGoneException.class);
    store.write(ws -> lobby(ws).visits++);
    assertThat(wire.replica()).isNotEqualTo(first);
  }

  /** One test for all of it, since a real server takes long to start. */
  @Test
  void holdingsOpenChangesListenersAndALostAnswerOutlastARestart() throws InterruptedException {
    // A real server on a busy machine can take longer to start than a client waits by default.
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()).withPatience(Duration.ofMinutes(5)));
    Room lab = store.writeAndGet(ws -> lobby(ws).doors.remove(0));
    store.write(ws -> ws.setRoot("other", new Room("Other")));
    Workspace open = closing(store.workspace());
    open.root("other", Room.class).visits = 5;
    Workspace listening = closing(store.workspace());
    Room watched = listening.root("other", Room.class);
    BlockingQueue<Long> told = new LinkedBlockingQueue<>();
    listening.listen(told::addAll);
    wire.onNext(
        "commit",
        commit -> {
          commit.get();
          backend.restart();
          throw new CommitInDoubtException("the server was killed", null);
        });

    store.write(ws -> lobby(ws).visits++);
    assertThat(backend.collect()).isZero();
    open.commit();

    assertThat(told.take()).isEqualTo(listening.idOf(watched).orElseThrow());
    assertThat(recordOf("lobby").fields()).containsEntry("visits", Value.of(1));
    assertThat(recordOf("other").fields()).containsEntry("visits", Value.of(5));
    assertOutlivesTwoCollectionsAndIsLinkedAgain(lab);
    open.close();
    listening.close();
    writeElsewhere(ws -> ws.setRoot("passing", new Room("Passing")));
    writeElsewhere(ws -> ws.setRoot("passing", null));
    assertThat(store.collectGarbage()).as("the collector no longer waits for us").isEqualTo(1);
  }
}
