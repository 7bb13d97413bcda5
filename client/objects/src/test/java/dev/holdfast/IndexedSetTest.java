package dev.holdfast;

import static dev.holdfast.suite.Machine.find;
import static dev.holdfast.suite.Machine.in;
import static dev.holdfast.suite.Machine.serials;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.client.instances.ChangeGuard;
import dev.holdfast.internal.client.workspace.ManagedWorkspace;
import dev.holdfast.suite.Machine;
import jakarta.json.bind.Jsonb;
import jakarta.json.bind.JsonbBuilder;
import jakarta.validation.ConstraintViolationException;
import jakarta.validation.constraints.Size;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;
import java.util.stream.IntStream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;

/** What an indexed set does in the client alone. The client suite has what involves the service. */
class IndexedSetTest {
  @Persistent
  public static class Fleet {
    @Size(max = 2)
    public IndexedSet<Tractor> tractors = new IndexedSet<>(Tractor.class);
  }

  @Persistent
  public static class Tractor {
    @Indexed(unique = true)
    public String plate;

    Decal label;
  }

  record Decal(String text) {}

  private final CountedStore stored =
      new CountedStore(
          Options.defaults()
              .withValidation(true)
              .withConverter(Converter.of(Decal.class, String.class, Decal::text, Decal::new)));
  private final Holdfast store = stored.store;

  @AfterEach
  void close() {
    stored.close();
  }

  private void keep(int machines) {
    store.write(ws -> ws.setRoot("machines", Machine.setOf(machines)));
  }

  @Test
  void worksInMemoryWithoutAnyStore() throws Exception {
    CompletableFuture.runAsync(
            () -> {
              IndexedSet<Machine> machines = Machine.setOf(200);
              Machine machine = machines.where("serial = ?1", "M5").first().orElseThrow();
              machine.serial = "X";
              assertThat(machines.where("serial = 'X'").list()).containsExactly(machine);
              assertThat(machines.removeIf(each -> each.rank > 2)).isTrue();
              assertThat(serials(machines.where("order by due desc")))
                  .containsExactly("M2", "M1", "M0");
              assertThat(machines).isEqualTo(new HashSet<>(machines)).doesNotContain(machine);
              assertThat(machines.indexes()).isEmpty();
            },
            task -> new Thread(task).start())
        .get();
  }

  @Test
  void anUnstoredSetSeesChangesToStoredMembers() {
    keep(100);
    store.write(
        ws -> {
          IndexedSet<Machine> some = new IndexedSet<>(Machine.class);
          some.addAll(in(ws));
          assertThat(some.where("rank = 5").count()).isEqualTo(1);
          find(ws, "M6").rank = 5;
          find(ws, "M7").readings[0] = 9;
          assertThat(serials(some.where("rank = 5"))).containsExactly("M5", "M6");
          assertThat(serials(some.where("9 member of readings"))).containsExactly("M7");
        });
  }

  @Test
  void anUnstoredSetKeepsFindingMembersThatWereStoredSince() {
    IndexedSet<Machine> loose = Machine.setOf(100);
    Machine machine = loose.where("serial = 'M5'").first().orElseThrow();
    machine.plant = new Machine.Plant("north");
    assertThat(loose.where("plant = ?1", machine.plant).list()).containsExactly(machine);

    store.write(ws -> ws.setRoot("one", machine));
    store.write(ws -> machine.serial = "X");

    assertThat(loose.where("plant = ?1", machine.plant).list()).containsExactly(machine);
    assertThat(loose.where("serial = 'X'").list()).containsExactly(machine);
  }

  @Test
  void refusesWhatCannotBeAMember() {
    keep(1);
    IndexedSet<Object> any = new IndexedSet<>(Object.class);

    assertThatThrownBy(() -> new IndexedSet<>(String.class)).hasMessageContaining("@Persistent");
    assertThatThrownBy(() -> any.add("text")).isInstanceOf(MappingException.class);
    assertThatThrownBy(() -> any.add(null)).isInstanceOf(NullPointerException.class);
    assertThat(any.contains(null) || any.remove("text")).isFalse();
    assertThatThrownBy(() -> store.read(ws -> in(ws).add(new Machine("A"))))
        .hasMessageContaining("use write()");
    try (CountedStore other = new CountedStore()) {
      Machine foreign = new Machine("F");
      other.store.write(ws -> ws.setRoot("one", foreign));
      assertThatThrownBy(() -> store.write(ws -> in(ws).add(foreign)))
          .hasMessageContaining("another store");
      assertThat(store.<Boolean>read(ws -> in(ws).contains(foreign))).isFalse();
    }
  }

  @Test
  void aLookUpBeforeEachChangeDoesNotLookAtAllEarlierChanges() {
    int count = 2_000;
    Consumer<Workspace> findOrAdd =
        ws -> {
          IndexedSet<Machine> machines = in(ws);
          long examined = 0;
          for (int i = 0; i < 2 * count; i++) {
            SetQuery<Machine> query = machines.where("serial = ?1", "M" + i / 2);
            examined += query.plan().examined();
            int number = i / 2;
            query
                .first()
                .ifPresentOrElse(it -> it.rank++, () -> machines.add(Machine.numbered(number)));
          }
          assertThat(examined).isLessThan(10L * count);
        };

    store.write(
        ws -> {
          ws.setRoot("machines", Machine.setOf(0));
          findOrAdd.accept(ws);
          in(ws).removeIf(machine -> machine.rank > count / 2);
        });
    store.write(findOrAdd);

    assertThat(store.<Integer>read(ws -> in(ws).size())).isEqualTo(count);
    assertThat(store.<Integer>read(ws -> find(ws, "M0").rank)).isEqualTo(3);
  }

  @Test
  void aWorkQueueDoesNotPassItsFinishedMembersAgain() {
    keep(1_000);
    store.write(
        ws -> {
          long examined = 0;
          for (int i = 0; i < 1_000; i++) {
            SetQuery<Machine> open = in(ws).where("wear = ?1", Machine.Wear.FRESH).limit(1);
            examined += open.plan().examined();
            open.first().orElseThrow().wear = Machine.Wear.WORN;
          }
          assertThat(examined).isLessThan(20_000);
        });
  }

  @Test
  void aStreamGivesEachMemberOnceThoughTheProgramMovesItOn() {
    keep(700);
    store.write(
        ws -> {
          in(ws).add(Machine.numbered(700));
          find(ws, "M3").rank = 500;
          in(ws).where("order by rank").stream().forEach(machine -> machine.rank += 1_000);
        });

    assertThat(store.<Long>read(ws -> in(ws).where("rank between 1000 and 1700").count()))
        .isEqualTo(701);
  }

  @Test
  void anIteratorLastsAcrossCommits() {
    try (Workspace ws = store.workspace()) {
      ws.setRoot("machines", Machine.setOf(400));
      for (String query : List.of("", "order by rank")) {
        IntStream.range(0, 300).forEach(i -> in(ws).add(new Machine(null)));
        int size = in(ws).size();
        List<Machine> seen = new ArrayList<>();
        in(ws).where(query).stream()
            .forEach(
                machine -> {
                  machine.rank += 10_000;
                  if (seen.add(machine) && seen.size() % 100 == 0) {
                    ws.commit();
                  }
                });
        assertThat(seen).hasSize(size).doesNotHaveDuplicates();
      }
    }
  }

  @Test
  void aQueryOutsideATransactionShowsTheValuesThatMatched() {
    keep(2);
    IndexedSet<Machine> machines = store.read(Machine::in);
    Machine machine = store.read(ws -> find(ws, "M1"));
    assertThat(machine.rank).isEqualTo(1);
    try (Workspace other = store.workspace()) {
      find(other, "M1").rank = 9;
      other.commit();
    }

    assertThat(machines.where("rank = 9").list()).containsExactly(machine);
    assertThat(machine.rank).isEqualTo(9);
  }

  @Test
  void aQuerySeesAFieldThatReflectionHasSet() {
    keep(3);
    store.write(
        ws -> {
          Machine machine = find(ws, "M1");
          try {
            Machine.class.getField("serial").set(machine, "R");
          } catch (ReflectiveOperationException e) {
            throw new LinkageError(e.getMessage(), e);
          }
          assertThat(find(ws, "R")).isSameAs(machine);
        });
  }

  @Test
  void aSetThatIsNotStoredUsesTheStoresConverters() {
    store.write(
        ws -> {
          Fleet fleet = new Fleet();
          Tractor tractor = new Tractor();
          tractor.label = new Decal("red");
          fleet.tractors.add(tractor);
          assertThat(fleet.tractors.where("label like 'r%'").list()).containsExactly(tractor);
        });
  }

  @Test
  void aChangeOfMembersValidatesTheOwner() {
    store.write(ws -> ws.setRoot("fleet", new Fleet()));
    Consumer<Workspace> add = ws -> ws.root("fleet", Fleet.class).tractors.add(new Tractor());
    store.write(add.andThen(add));

    assertThatThrownBy(() -> store.write(add)).isInstanceOf(ConstraintViolationException.class);
    assertThat(store.<Integer>read(ws -> ws.root("fleet", Fleet.class).tractors.size()))
        .isEqualTo(2);
  }

  @Test
  void aPlatformSeesQueriesAndChangesOfMembers() {
    keep(1);
    List<String> seen = new ArrayList<>();
    try (ManagedWorkspace ws = (ManagedWorkspace) store.workspace()) {
      IndexedSet<Machine> machines = in(ws);
      ws.guardChanges(
          new ChangeGuard() {
            @Override
            public void beforeChange(Object what) {
              seen.add("change");
            }

            @Override
            public void beforeLoad() {
              seen.add("load");
            }

            @Override
            public boolean seesEveryChange() {
              return true;
            }
          });

      assertThat(machines.where("").count()).isEqualTo(1);
      assertThat(seen).containsOnly("load");
      assertThat(ws.hasChanges()).isFalse();
      machines.clear();
      assertThat(seen).contains("change");
      assertThat(ws.hasChanges()).isTrue();
    }
  }

  @Test
  void jsonBindingReadsAndWritesASetAsAnArray() throws Exception {
    try (Jsonb jsonb = JsonbBuilder.create()) {
      String json = "{\"tractors\":[{\"plate\":\"T1\"}]}";
      store.write(ws -> ws.setRoot("fleet", jsonb.fromJson(json, Fleet.class)));
      store.write(ws -> ws.setRoot("empty", jsonb.fromJson("{\"tractors\":[]}", Fleet.class)));
      stored.reopen();

      assertThat(stored.store.<String>read(ws -> jsonb.toJson(ws.root("fleet", Fleet.class))))
          .isEqualTo(json);
      assertThat(stored.record(stored.rootRecord("empty").fields().get("tractors")).fields())
          .extractingByKey("indexes")
          .asString()
          .contains("plate");
    }
  }

  @Test
  void aFetchPlanBringsWhatTheMatchesReferTo() {
    store.write(
        ws -> {
          ws.setRoot("machines", Machine.setOf(20));
          in(ws).forEach(machine -> machine.plant = new Machine.Plant("of " + machine.serial));
        });
    stored.reopen(Options.defaults().withFetchPlan(FetchPlan.depth(1)));

    stored.store.read(
        ws -> {
          List<Machine> all = in(ws).where("").list();
          stored.fetches.set(0);
          all.forEach(machine -> assertThat(machine.plant.name).endsWith(machine.serial));
          return assertThat(stored.fetches).hasValue(0);
        });
  }

  @Test
  void aPeersSetCanBeSearchedButNotChanged() {
    try (Federation federation = new Federation()) {
      Federation.Service home = federation.add();
      Federation.Service works = federation.add();
      home.name("works", works);
      works.write(
          ws -> {
            ws.setRoot("machines", Machine.setOf(5));
            find(ws, "M2").plant = new Machine.Plant("north");
          });
      home.connect(works)
          .write(
              ws -> {
                @SuppressWarnings("unchecked")
                IndexedSet<Machine> theirs = ws.peerRoot("works", "machines", IndexedSet.class);
                Machine machine = theirs.where("serial = 'M2'").first().orElseThrow();
                assertThat(theirs.where("plant = ?1", machine.plant).list())
                    .containsExactly(machine);
                assertThat(theirs).hasSize(5);
                assertThat(theirs.contains(machine)).isTrue();
                assertThatThrownBy(theirs::clear).hasMessageContaining("connect to that peer");
                assertThatThrownBy(() -> Machine.setOf(0).add(machine))
                    .hasMessageContaining("its own service");
              });
    }
  }
}
