package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.Blob;
import dev.holdfast.CommitFeed;
import dev.holdfast.ConflictException;
import dev.holdfast.DuplicateException;
import dev.holdfast.FetchPlan;
import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.NotKeptException;
import dev.holdfast.ObjectChange;
import dev.holdfast.Options;
import dev.holdfast.PastCommit;
import dev.holdfast.Replica;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.NetworkMeter;
import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.KeyedCommit;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.time.temporal.ChronoUnit;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CountDownLatch;
import java.util.concurrent.FutureTask;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Notes, the list of commits, the feed and undo. */
abstract class CommitLogBehaviour extends Behaviour {
  @BeforeEach
  void keepHistory() {
    service.history().keep(Duration.ofHours(1));
  }

  private long commit(Consumer<Workspace> work) {
    store.write(work);
    return store.commits().latest();
  }

  @Test
  void aNoteGoesWithItsOwnCommitOnly() {
    Workspace open = closing(store.workspace());
    store.write(ws -> ws.note("alone"));
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby")));
    open.note("rolled back");
    open.rollback();
    lobby(open).visits++;
    open.commit();
    open.note("replaced");
    open.note("Grüße\n😀");
    open.refresh();
    lobby(open).visits++;
    open.commit();
    reopen(Options.defaults().withMemoryBytes(1 << 20));
    store.write(
        ws -> {
          ws.note("staged");
          ws.setRoot("blob", Blob.of(new byte[5 << 20]));
        });

    assertThat(wire.stages()).isNotEmpty();
    assertThat(store.commits())
        .extracting(PastCommit::note)
        .containsExactly("staged", "Grüße\n😀", null, null);
    assertThat(store.commits()).extracting(PastCommit::madeAt).containsOnlyNulls();
    assertThat(store.commits().get(1).author()).isNotEmpty().doesNotContain(" via ");
    assertThatThrownBy(() -> store.write(ws -> ws.note("x".repeat(5_000))))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("longer than the limit");
    assertThatThrownBy(() -> store.commits().get(5)).hasMessageContaining("no commit 5");
  }

  @Test
  void aCommitTellsTypesChangedFieldsAndMembersOverManyPages() {
    long created = commit(ws -> ws.setRoot("machines", Machine.setOf(2_500)));
    long[] ids =
        store.read(
            ws ->
                Stream.of(Machine.find(ws, "M1"), Machine.in(ws))
                    .mapToLong(it -> ws.idOf(it).orElseThrow())
                    .toArray());
    long changed =
        commit(
            ws -> {
              Machine machine = Machine.find(ws, "M1");
              machine.rank = 7;
              machine.tags.add("x");
              Machine.in(ws).remove(machine);
            });

    List<ObjectChange> all = store.commits().get(created).changes().toList();
    assertThat(all.stream().filter(it -> it.before() == null).map(ObjectChange::id))
        .hasSize(2_501)
        .doesNotHaveDuplicates();
    assertThat(all.stream().flatMap(it -> it.added().stream())).hasSize(2_500);
    assertThat(all.get(0).changedFields()).containsExactly("machines");
    assertThat(store.commits().get(changed).changes())
        .map(it -> List.of(it.id(), it.type(), it.changedFields(), it.removed()))
        .containsExactly(
            List.of(ids[0], recordOf(ids[0]).type(), Set.of("rank", "tags"), List.of()),
            List.of(ids[1], "holdfast.IndexedSet", Set.of(), List.of(ids[0])));
  }

  @Test
  void aFeedSkipsNothingAcrossPagesAndRunsOfTheProgram() {
    for (int series = 0; series < 2; series++) {
      service.commitAll(
          IntStream.range(600 * series, 600 * series + 600)
              .mapToObj(
                  i -> new KeyedCommit("k" + i, ChangeSet.builder().root("n", Value.of(i)).build()))
              .toList());
    }
    List<Long> seen = new ArrayList<>();
    CommitFeed feed = store.commits().after(0);
    while (seen.size() < 50) {
      seen.add(feed.next(Duration.ZERO).seq());
    }
    String position = feed.position();
    reopen();
    feed = store.commits().resume(position);
    for (PastCommit commit; (commit = feed.next(Duration.ZERO)) != null; ) {
      seen.add(commit.seq());
    }

    assertThat(seen).isEqualTo(LongStream.rangeClosed(1, 1_200).boxed().toList());
    Collections.reverse(seen);
    assertThat(store.commits().stream().map(PastCommit::seq).toList()).isEqualTo(seen);

    CommitFeed behind = feed;
    store.write(ws -> ws.setRoot("n", -1));
    service.history().keep(Duration.ZERO);
    assertThat(store.commits().oldest()).isEqualTo(1_201);
    assertThatThrownBy(() -> behind.next(Duration.ZERO)).isInstanceOf(NotKeptException.class);
    assertThatThrownBy(() -> store.commits().resume(position)).isInstanceOf(NotKeptException.class);
    assertThatThrownBy(() -> store.commits().after(1_202)).hasMessageContaining("the last is 1201");
    assertThatThrownBy(() -> store.commits().resume("12")).hasMessageContaining("position()");
  }

  /** One test for all of it, since a real server takes long to start. */
  @Test
  void aWaitingFeedAPastReadAndALostUndoOutlastARestart() throws Exception {
    long first = commit(ws -> ws.setRoot("lobby", Room.chain(2)));
    long slip = commit(ws -> lobby(ws).next.name = "slip");
    reopen(Options.defaults().withFetchPlan(FetchPlan.one()).withPatience(Duration.ofMinutes(5)));
    CommitFeed feed = store.commits().after(slip);
    CountDownLatch waiting = new CountDownLatch(1);
    wire.onNext(
        "changes",
        call -> {
          Object answer = call.get();
          waiting.countDown();
          return answer;
        });
    FutureTask<PastCommit> next =
        new FutureTask<>(() -> feed.next(ChronoUnit.FOREVER.getDuration()));
    new Thread(next).start();
    waiting.await();

    String name =
        store.readAsOf(
            first,
            ws -> {
              Room room = lobby(ws);
              backend.restart();
              return room.next.name;
            });
    Wire losing = new Wire(backend.connect());
    losing.loseNextUndo();
    try (Holdfast other =
        StoreOpener.over(
            losing.service(), Options.defaults(), Duration.ofMinutes(1), backend::collect)) {
      assertThat(other.undo(slip, "sorry")).isEqualTo(slip + 1);
    }

    assertThat(name).isEqualTo("1");
    assertThat(next.get().note()).isEqualTo("sorry");
    assertThat(feed.next(Duration.ZERO)).isNull();
  }

  @Test
  void undoBringsADroppedRootBackAndCanBeUndone() {
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", new Room("Lab"))));
    OptionalLong id = store.read(ws -> ws.idOf(lobby(ws)));
    long slip = commit(ws -> ws.setRoot("lobby", null));
    reopen();
    store.collectGarbage();
    assertThat(store.read(Room::lobby)).isNull();

    long undone = store.undo(slip);
    assertThat(store.<List<Object>>read(ws -> List.of(ws.idOf(lobby(ws)), lobby(ws).doorNames())))
        .containsExactly(id, List.of("Lab"));
    store.undo(undone);
    assertThat(store.read(Room::lobby)).isNull();
  }

  @Test
  void aRefusedUndoThrowsTheUsualExceptionsAndIsNotRetried() {
    store.write(ws -> ws.setRoot("machines", Machine.setOf(2)));
    long ranked = commit(ws -> Machine.find(ws, "M0").rank = 5);
    store.write(ws -> Machine.find(ws, "M0").rank = 6);
    long renamed = commit(ws -> Machine.find(ws, "M0").serial = "X");
    long last = commit(ws -> Machine.find(ws, "M1").serial = "M0");
    Holdfast other = another(Options.defaults());
    AtomicInteger runs = new AtomicInteger();

    assertThatThrownBy(() -> other.write(ws -> store.undo(ranked, "run " + runs.incrementAndGet())))
        .isInstanceOf(ConflictException.class);
    assertThat(runs).hasValue(1);
    assertThatThrownBy(() -> store.undo(renamed))
        .isInstanceOfSatisfying(
            DuplicateException.class, e -> assertThat(e.index()).isEqualTo("serial"));
    assertThatThrownBy(() -> store.write(ws -> store.undo(last)))
        .hasMessageContaining("outside read()");
    service.history().keep(Duration.ZERO);
    assertThatThrownBy(() -> store.undo(last)).isInstanceOf(NotKeptException.class);
    assertThat(store.commits().latest()).isEqualTo(last);
  }

  @Test
  void aReplicaSendsItsNotesAndReadsThePast() {
    Replica replica =
        closing(
            StoreOpener.replica(
                backend.connect(),
                "home",
                new SimulatedStorage(),
                Options.defaults(),
                new NetworkMeter()));
    replica.write(
        ws -> {
          ws.note("from afar");
          ws.setRoot("machines", Machine.setOf(3));
        });
    replica.commits().tag("three");
    replica.write(ws -> Machine.in(ws).clear());
    replica.sync();

    PastCommit first = replica.commits().get(1);
    assertThat(first.note()).isEqualTo("from afar");
    assertThat(first.madeAt()).isNotNull();
    assertThat(
            replica.<List<String>>readAsOf(
                "three", ws -> Machine.serials(Machine.in(ws).where("rank > 0"))))
        .containsExactly("M1", "M2");
  }
}
