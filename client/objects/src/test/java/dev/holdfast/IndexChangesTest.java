package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Machine;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.function.Consumer;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.extension.RegisterExtension;

/** A set gets the indexes that each version of a program declares. */
@Timeout(60)
class IndexChangesTest {
  @Persistent("StockedWare")
  static class FirstWare {
    String code;
    @Indexed int stock;
  }

  @Persistent("StockedWare")
  static class SecondWare {
    @Indexed(unique = true)
    String code;

    int stock;
  }

  @Persistent("StockedWare")
  static class StrictWare {
    String code;

    @Indexed(unique = true)
    int stock;
  }

  @Persistent("Warehouse")
  static class FirstHouse {
    IndexedSet<FirstWare> wares = new IndexedSet<>(FirstWare.class);
  }

  @Persistent("Warehouse")
  static class SecondHouse {
    IndexedSet<SecondWare> wares;
  }

  @Persistent("Warehouse")
  static class StrictHouse {
    IndexedSet<StrictWare> wares;
  }

  @RegisterExtension final Office office = new Office();
  private final Federation federation = new Federation();
  private final Federation.Service service = federation.add();

  @AfterEach
  void close() {
    federation.close();
  }

  private void keep(String... codes) {
    service.write(
        ws -> {
          FirstHouse house = new FirstHouse();
          for (String code : codes) {
            FirstWare ware = new FirstWare();
            ware.code = code;
            ware.stock = house.wares.size();
            house.wares.add(ware);
          }
          ws.setRoot("house", house);
        });
  }

  private Holdfast start(int model) {
    return service.connect(Options.defaults().withModelVersion(model));
  }

  private static IndexedSet<FirstWare> first(Workspace ws) {
    return ws.root("house", FirstHouse.class).wares;
  }

  private static IndexedSet<SecondWare> second(Workspace ws) {
    return ws.root("house", SecondHouse.class).wares;
  }

  private static Map<String, IndexStatus> built(IndexedSet<?> set) {
    Map<String, IndexStatus> indexes;
    do {
      Thread.yield();
      indexes = set.indexes();
    } while (indexes.values().stream().anyMatch(it -> it.state() == IndexStatus.State.BUILDING));
    return indexes;
  }

  private long setId() {
    return ((Value.Ref) service.fields(service.rootId("house")).get("wares")).id();
  }

  @Test
  void aNewIndexIsBuiltAtTheFirstUseAndAnOlderProgramLeavesIt() {
    keep("a", "b");
    Holdfast newer = start(0);
    List<String> warnings =
        Warnings.during(
            () ->
                assertThat(built(newer.read(ws -> second(ws)))).containsOnlyKeys("code", "stock"));

    assertThat(warnings).singleElement().asString().contains("[stock]", "withModelVersion");
    assertThat(built(start(0).read(ws -> first(ws)))).containsOnlyKeys("code", "stock");
    assertThat(newer.<String>read(ws -> second(ws).where("code = 'a'").plan().index()))
        .isEqualTo("code");
    assertThatThrownBy(() -> start(0).write(ws -> first(ws).forEach(ware -> ware.code = "same")))
        .isInstanceOf(DuplicateException.class);
  }

  @Test
  void aHigherModelVersionDropsIndexesButNotThoseMadeOverRest() {
    keep("a");
    Map<String, IndexDefinition> indexes = IndexDefinition.allIn(service.fields(setId()));
    indexes.put("code", new IndexDefinition(List.of("lower(code)"), false, false));
    service.engine.commit(
        ChangeSet.builder()
            .update(
                Update.of(setId(), Condition.ALWAYS)
                    .withSet("indexes", IndexDefinition.toValue(indexes)))
            .build());

    assertThat(built(start(1).read(ws -> second(ws)))).containsOnlyKeys("code", "code 2");
    assertThat(built(start(0).read(ws -> first(ws)))).containsOnlyKeys("code", "code 2");
    assertThat(built(start(2).read(ws -> first(ws)))).containsOnlyKeys("code", "stock");
  }

  @Test
  void anIndexBecomesUniqueUnderItsName() {
    keep("a", "b");
    assertThat(built(start(0).read(ws -> ws.root("house", StrictHouse.class).wares)))
        .containsOnlyKeys("stock");

    assertThatThrownBy(() -> start(0).write(ws -> first(ws).add(new FirstWare())))
        .isInstanceOfSatisfying(
            DuplicateException.class, e -> assertThat(e.index()).isEqualTo("stock"));
  }

  @Test
  void aFailedIndexIsToldAndTheNextStartBuildsItAgain() {
    keep("a", "a");
    IndexStatus failed = built(start(1).read(ws -> second(ws))).get("code");
    assertThat(failed.state()).isEqualTo(IndexStatus.State.FAILED);
    assertThat(failed.error()).isNotBlank();
    start(0).write(ws -> first(ws).where("stock = 1").first().orElseThrow().code = "b");

    IndexedSet<SecondWare> wares = start(1).read(ws -> second(ws));
    assertThat(Warnings.during(wares::size))
        .singleElement()
        .asString()
        .contains("\"code\"", "has failed");
    assertThat(built(wares).get("code").state()).isEqualTo(IndexStatus.State.READY);
  }

  @Test
  void aProgramThatMayNotCommitStillReads() {
    keep("a", "b");
    service.engine.demandModel(5);

    assertThat(start(1).<Long>read(ws -> second(ws).where("code = 'b'").count())).isEqualTo(1);
    assertThat(service.engine.indexes(setId()).indexes()).containsOnlyKeys("stock");
  }

  @Test
  void aReplicaAddsAnIndexWithItsFirstWrite() {
    office.write(ws -> ws.setRoot("house", new FirstHouse()));
    Office.Laptop laptop =
        office.laptopAwayWith(ws -> ws.root("house", SecondHouse.class), Options.defaults());
    Replica replica = laptop.store;
    assertThat(replica.read(IndexChangesTest::second).indexes()).containsOnlyKeys("stock");
    Consumer<Workspace> add =
        ws -> {
          SecondWare ware = new SecondWare();
          ware.code = "a";
          second(ws).add(ware);
        };

    replica.write(add);

    assertThatThrownBy(() -> replica.write(add)).isInstanceOf(DuplicateException.class);
    laptop.wire.mend();
    replica.sync();
    assertThat(replica.setAside()).isEmpty();
    assertThat(office.<Set<String>>read(ws -> first(ws).indexes().keySet()))
        .containsExactly("code", "stock");
  }

  @Test
  void theUpdateDoesNotConflictWithTheWriteThatCausesIt() {
    keep("a");
    service
        .connect(Options.defaults().withAttempts(1))
        .write(ws -> second(ws).add(new SecondWare()));

    assertThat(service.engine.indexes(setId()).members()).isEqualTo(2);
  }

  @Test
  void aSetFromAnImportTakesItsClassFromItsMembers() {
    service.engine.commit(
        ChangeSet.builder()
            .create("set", IndexDefinition.SET_TYPE, Map.of())
            .create(
                "crane",
                "Crane",
                Map.of("serial", Value.of("C"), "due", Value.of("2030-01-01T01:00+01:00")))
            .members(MemberChange.adding(Value.newRef("set"), Value.newRef("crane")))
            .root("machines", Value.newRef("set"))
            .build());
    IndexedSet<Machine> machines = start(0).read(Machine::in);

    assertThat(Machine.serials(machines.where("due = ?1", Machine.START))).containsExactly("C");
    assertThat(built(machines)).containsKeys("serial", "due");
  }
}
