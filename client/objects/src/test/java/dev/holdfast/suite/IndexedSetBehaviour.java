package dev.holdfast.suite;

import static dev.holdfast.suite.Machine.START;
import static dev.holdfast.suite.Machine.find;
import static dev.holdfast.suite.Machine.in;
import static dev.holdfast.suite.Machine.serials;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.ConflictException;
import dev.holdfast.DuplicateException;
import dev.holdfast.IndexedSet;
import dev.holdfast.MigrationStep;
import dev.holdfast.Options;
import dev.holdfast.SetQuery;
import dev.holdfast.Workspace;
import java.lang.ref.WeakReference;
import java.util.ArrayList;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.BlockingQueue;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.LinkedBlockingQueue;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

/** Indexed sets: their members, their queries, and what conflicts. */
abstract class IndexedSetBehaviour extends Behaviour {
  private void keep(int machines) {
    store.write(ws -> ws.setRoot("machines", Machine.setOf(machines)));
  }

  @Test
  void anAssignmentUpdatesEveryIndex() {
    keep(30);
    reopen();
    store.write(
        ws -> {
          Machine machine = find(ws, "M7");
          machine.serial = "X";
          machine.due = START.minusSeconds(1);
          machine.notes = "Leaks at the Café";
          machine.tags.add("urgent");
          machine.spot = new Machine.Spot("north", 3);
        });

    Map<String, List<Object>> byIndex =
        Map.of(
            "serial", List.of("serial = ?1", "X"),
            "due", List.of("due < ?1", START),
            "words(notes)", List.of("matches(notes, ?1)", "cafe leaks"),
            "tags", List.of("?1 member of tags", "urgent"),
            "spot.hall", List.of("spot.hall = ?1", "north"));
    byIndex.forEach(
        (index, parts) ->
            readAfresh(
                ws -> {
                  SetQuery<Machine> query = in(ws).where((String) parts.get(0), parts.get(1));
                  assertThat(query.plan().index()).isEqualTo(index);
                  return assertThat(serials(query)).containsExactly("X");
                }));
    assertThat(store.<Machine>read(ws -> find(ws, "M7"))).isNull();
  }

  @Test
  void sortsByTimeAndPagesAcrossTransactions() {
    keep(25);
    List<String> seen = new ArrayList<>();
    String cursor = null;
    do {
      String after = cursor;
      SetQuery.Page<Machine> page =
          store.read(
              ws ->
                  in(ws)
                      .where("due >= :from order by due desc")
                      .with("from", START.plusSeconds(1))
                      .limit(10)
                      .after(after)
                      .page());
      page.matches().forEach(machine -> seen.add(machine.serial));
      cursor = page.next();
      writeElsewhere(ws -> in(ws).add(Machine.numbered(100 + seen.size())));
    } while (cursor != null);

    assertThat(seen).isEqualTo(IntStream.range(0, 23).mapToObj(i -> "M" + (24 - i)).toList());
  }

  @Test
  void aDuplicateNamesTheIndexAndTheHolderButASwapIsFine() {
    keep(3);
    OptionalLong holder = store.read(ws -> ws.idOf(find(ws, "M1")));

    assertThatThrownBy(() -> store.write(ws -> in(ws).add(new Machine("M1"))))
        .isInstanceOfSatisfying(
            DuplicateException.class,
            e -> assertThat(List.of(e.index(), e.holder())).containsExactly("serial", holder));
    store.write(
        ws -> {
          Machine one = find(ws, "M1");
          find(ws, "M2").serial = "M1";
          one.serial = "M2";
          in(ws).addAll(List.of(new Machine(null), new Machine(null)));
        });

    assertThat(store.<OptionalLong>read(ws -> ws.idOf(find(ws, "M2")))).isEqualTo(holder);
    assertThat(store.<Integer>read(ws -> in(ws).size())).isEqualTo(5);
  }

  @Test
  void aLongLivedWorkspaceCanCorrectADuplicate() {
    keep(3);
    Workspace ws = closing(store.workspace());
    Machine twin = new Machine("M1");
    in(ws).add(twin);
    assertThat(in(ws).where("serial = 'M1'").count()).isEqualTo(2);
    assertThatThrownBy(ws::commit).isInstanceOf(DuplicateException.class);

    twin.serial = "T";
    assertThat(find(ws, "T")).isSameAs(twin);
    ws.commit();

    assertThat(this.<Integer>readAfresh(other -> in(other).size())).isEqualTo(4);
  }

  @Test
  void addsAndRemovesConflictWithNothing() {
    keep(3);
    store.write(ws -> ws.setRoot("spare", new Machine("S")));
    Workspace one = closing(store.workspace());
    Workspace other = closing(store.workspace());
    List<Machine> leaving = List.of(find(one, "M0"), find(other, "M0"));
    one.refresh();
    other.refresh();

    for (Workspace ws : List.of(one, other)) {
      assertThat(in(ws).add(ws.root("spare", Machine.class))).isTrue();
      assertThat(in(ws).remove(leaving.get(ws == one ? 0 : 1))).isTrue();
      in(ws).add(new Machine(ws == one ? "A" : "B"));
    }
    one.commit();
    other.commit();

    assertThat(this.<List<String>>readAfresh(ws -> serials(in(ws).where("order by serial"))))
        .containsExactly("A", "B", "M1", "M2", "S");
  }

  @Test
  void aWriteConflictsIfAnAnswerHasChanged() {
    keep(0);
    store.write(ws -> ws.setRoot("spare", new Machine("S")));
    List<Consumer<Workspace>> questions =
        List.of(
            ws -> in(ws).where("rank = 0").first(),
            ws -> in(ws).where("rank = 0").count(),
            ws -> in(ws).size(),
            ws -> in(ws).isEmpty(),
            ws -> in(ws).contains(ws.root("spare", Machine.class)),
            ws -> in(ws).forEach(machine -> {}));
    for (Consumer<Workspace> question : questions) {
      try (Workspace ws = store.workspace()) {
        question.accept(ws);
        in(ws).add(new Machine("mine"));
        writeElsewhere(other -> in(other).add(other.root("spare", Machine.class)));
        assertThatThrownBy(ws::commit).isInstanceOf(ConflictException.class);
        assertThat(serials(in(ws).where(""))).containsExactly("S");
      }
      writeElsewhere(other -> in(other).clear());
    }
  }

  @Test
  void aWriteConflictsIfAStoredMatchOvertakesAnUncommittedOne() {
    keep(1);
    try (Workspace ws = store.workspace()) {
      Machine mine = Machine.numbered(5);
      in(ws).add(mine);
      assertThat(in(ws).where("order by rank desc").first()).containsSame(mine);
      writeElsewhere(other -> find(other, "M0").rank = 6);
      assertThatThrownBy(ws::commit).isInstanceOf(ConflictException.class);
    }
  }

  @Test
  void afterACommitAnIteratorGivesOnlyWhatStillMatches() {
    keep(5);
    List<String> given = new ArrayList<>();
    try (Workspace ws = store.workspace()) {
      for (Iterator<Machine> rest = in(ws).where("rank >= 0").stream().iterator();
          rest.hasNext(); ) {
        given.add(rest.next().serial);
        if (given.size() == 1) {
          in(ws).remove(find(ws, "M1"));
          find(ws, "M3").rank = -1;
        }
        ws.commit();
      }
    }
    assertThat(given).containsExactly("M0", "M2", "M4");
  }

  @Test
  void aRetriedWriteFindsWhatAnotherHasAddedMeanwhile() {
    keep(2);
    AtomicInteger attempts = new AtomicInteger();
    store.write(
        ws -> {
          boolean isMissing = find(ws, "K") == null;
          if (attempts.incrementAndGet() == 1) {
            in(ws).remove(find(ws, "M0"));
            writeElsewhere(other -> in(other).add(new Machine("K")));
          }
          if (isMissing) {
            in(ws).add(new Machine("K"));
          }
        });

    assertThat(attempts).hasValue(2);
    assertThat(store.<List<String>>read(ws -> serials(in(ws).where(""))))
        .containsExactly("M0", "M1", "K");
  }

  @Test
  void threadsThatFindNoMatchAddOnlyOne() {
    keep(0);
    Runnable findOrAdd =
        () -> {
          for (int rank = 0; rank < 20; rank++) {
            Machine machine = new Machine(null);
            machine.rank = rank;
            store.write(
                ws -> {
                  if (in(ws).where("rank = ?1", machine.rank).count() == 0) {
                    in(ws).add(machine);
                  }
                });
          }
        };

    Stream.generate(() -> CompletableFuture.runAsync(findOrAdd, task -> new Thread(task).start()))
        .limit(4)
        .toList()
        .forEach(CompletableFuture::join);

    assertThat(store.<Integer>read(ws -> in(ws).size())).isEqualTo(20);
  }

  @Test
  void anAnswerThatStillHoldsIsNoConflict() {
    keep(2);
    Workspace ws = closing(store.workspace());
    assertThat(find(ws, "A")).isNull();
    in(ws).add(new Machine("A"));
    writeElsewhere(other -> in(other).add(new Machine("B")));
    service.rollback(wire.transaction());

    assertThat(find(ws, "M1").rank).isEqualTo(1);
    ws.commit();
    assertThat(in(ws)).hasSize(4);
  }

  @Test
  void aReadStartsAgainIfItsSnapshotIsLostBetweenTwoAnswers() {
    keep(2);
    AtomicInteger attempts = new AtomicInteger();
    IndexedSet<Machine> machines = store.read(Machine::in);

    List<Integer> sizes =
        store.read(
            ws -> {
              int first = machines.size();
              if (attempts.incrementAndGet() == 1) {
                writeElsewhere(other -> in(other).add(new Machine("B")));
                service.rollback(wire.transaction());
              }
              return List.of(first, machines.size());
            });

    assertThat(sizes).containsExactly(3, 3);
  }

  @Test
  void aLargeCommitIsStagedWithItsMembers() {
    reopen(Options.defaults().withMemoryBytes(4 << 20));
    keep(10);
    store.write(
        ws -> {
          in(ws).remove(find(ws, "M9"));
          find(ws, "M8").serial = "was M8";
          for (int i = 8; i < 6_000; i++) {
            in(ws).add(Machine.numbered(i));
          }
        });
    assertThat(wire.stages()).isNotEmpty();
    wire.stopRecording();

    store.write(ws -> assertThat(in(ws).removeIf(machine -> machine.rank % 2 == 1)).isTrue());
    assertThat(store.<Long>read(ws -> in(ws).where("order by due desc").stream().count()))
        .isEqualTo(3_001);
    store.write(ws -> in(ws).clear());
    assertThat(this.<Boolean>readAfresh(ws -> in(ws).isEmpty())).isTrue();
  }

  @Test
  void aMemberIsKeptAliveUntilItLeaves() {
    keep(5);
    reopen();
    assertThat(store.collectGarbage()).isZero();
    writeElsewhere(ws -> in(ws).remove(find(ws, "M0")));
    assertThat(store.collectGarbage()).isEqualTo(1);
  }

  @Test
  void anUncommittedAdditionHoldsItsObject() {
    keep(0);
    writeElsewhere(ws -> ws.setRoot("spare", new Machine("S")));
    Workspace ws = closing(store.workspace());
    in(ws).add(ws.root("spare", Machine.class));
    WeakReference<Machine> instance = new WeakReference<>(ws.root("spare", Machine.class));
    writeElsewhere(other -> other.setRoot("spare", null));
    ws.refresh();
    awaitCollection(instance);
    store.collectGarbage();

    ws.commit();
    assertThat(serials(in(ws).where(""))).containsExactly("S");
  }

  @Test
  void aListenerHearsOfNewMembers() throws InterruptedException {
    keep(1);
    Workspace ws = closing(store.workspace());
    IndexedSet<Machine> machines = in(ws);
    assertThat(machines).hasSize(1);
    BlockingQueue<Set<Long>> heard = new LinkedBlockingQueue<>();
    ws.listen(heard::add);

    writeElsewhere(other -> in(other).add(new Machine("B")));

    assertThat(heard.take()).contains(ws.idOf(machines).orElseThrow());
    ws.refresh();
    assertThat(machines).hasSize(2);
  }

  @Test
  void aMigrationFindsTheMembers() {
    keep(5);
    reopen(
        Options.defaults()
            .withMigration(
                MigrationStep.of("rank", Machine.class, machine -> machine.rank += 100)));
    assertThat(store.migrate()).isEqualTo(5);
    writeElsewhere(ws -> in(ws).add(Machine.numbered(7)));

    assertThat(store.migrate()).isEqualTo(1);
    assertThat(store.<Long>read(ws -> in(ws).where("rank >= 100").count())).isEqualTo(6);
  }
}
