package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.engine.Sets.add;
import static dev.holdfast.internal.engine.Sets.addKeys;
import static dev.holdfast.internal.engine.Sets.find;
import static dev.holdfast.internal.engine.Sets.index;
import static dev.holdfast.internal.engine.Sets.member;
import static dev.holdfast.internal.engine.Sets.newSet;
import static dev.holdfast.internal.engine.Sets.query;
import static dev.holdfast.internal.engine.Sets.remove;
import static dev.holdfast.internal.engine.Sets.rootedSet;
import static dev.holdfast.internal.engine.Sets.unique;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.engine.backup.Salvage;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.StoreHeader;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.QueryRequest;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.Members;
import dev.holdfast.internal.store.query.MembersRequest;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.store.registration.RegistrationSettings;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.TreeSet;
import java.util.concurrent.CompletableFuture;
import java.util.stream.LongStream;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class MembershipTest {

  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private long assets;

  @BeforeEach
  void createSet() {
    assertThat(sim.storage.readEntry(StoreHeader.KEY)[0]).isEqualTo((byte) 1);
    assets = rootedSet(sim, "assets", Map.of("byKey", unique("key")));
  }

  @Test
  void aSetRaisesTheFormatOfItsStoreAndOfARestoredCopy() {
    assertThat(sim.storage.readEntry(StoreHeader.KEY)[0]).isEqualTo((byte) 2);
    assertThat(Backed.restore(Backed.up(sim)).storage.readEntry(StoreHeader.KEY)[0])
        .isEqualTo((byte) 2);
  }

  @Test
  void membersLeaveTheVersionAloneAndAreNotFetched() {
    StoredObject before = sim.read(assets);
    long id = member(sim, assets, 1);
    long seq = sim.engine.info().seq();

    assertThat(
            sim.commit(
                    add(assets, id)
                        .members(MemberChange.removing(Value.ref(assets), Value.ref(999))))
                .seq())
        .isEqualTo(seq);
    assertThat(sim.read(assets)).isEqualTo(before);
    assertThat(sim.closure(assets)).containsExactly(assets);
    assertThat(sim.engine.retainers(id).path()).containsExactly(assets, id);
  }

  @Test
  void aMemberLivesAcrossPartitionsAndCrashesUntilItLeaves() {
    sim.nextPartition();
    long kept = member(sim, assets, 1);
    long removed = member(sim, assets, 2);
    sim.crash();
    assertThat(sim.collectPartition(1).reclaimed()).isZero();

    sim.commit(remove(assets, removed));
    sim.collectPartition(0);
    sim.collectPartition(1);
    sim.assertStoresOnly(assets, kept);
    assertThat(Backed.restore(Backed.up(sim)).collectPartition(1).reclaimed()).isZero();
  }

  @Test
  void aMemberThatMovesBetweenSetsDuringMarkingSurvives() {
    SimulatedEngine.forEachStep(
        (other, step) -> {
          long to = rootedSet(other, "to", Map.of());
          long from = rootedSet(other, "from", Map.of());
          long moved = other.commit(addKeys(from, 1, 2, 3)).ids().get("m3");
          CompletableFuture<CollectionReport> collection = other.startCollection();
          boolean more = other.step(step, collection);
          other.withCollectorPaused(
              () ->
                  other.commit(
                      add(to, moved)
                          .members(MemberChange.removing(Value.ref(from), Value.ref(moved)))));

          assertThat(other.await(collection).reclaimed()).isZero();
          return more;
        });
  }

  @Test
  void aSnapshotStillFindsAMemberThatHasLeft() {
    long id = member(sim, assets, 1);
    String transaction = sim.begin();
    sim.commit(remove(assets, id));
    sim.collect();

    assertThat(query(sim, transaction, Search.in(assets, "key = 1")).matches().ids())
        .containsExactly(id);
    assertThat(query(sim, null, Search.under(0, "key = 1")).matches().ids()).isEmpty();
  }

  @Test
  void aCollectedSetTakesItsIndexesAndItsClaimsWithIt() {
    Map<String, Long> ids = sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 40))).ids();
    sim.root("kept", ids.get("m1"), ids.get("m2"));
    sim.passSeconds(3);
    int pagesBefore = Sets.pages(sim).size();
    sim.cutRoot("assets");
    CompletableFuture<CollectionReport> collection = sim.startCollection();
    sim.stepUntil(() -> sim.engine.info().objects() == 3);
    sim.withCollectorPaused(() -> sim.commit(set(ids.get("m1"), "key", 2)));

    assertThat(sim.await(collection).reclaimed()).isEqualTo(39);
    sim.passSeconds(3);
    assertThat(Sets.pages(sim)).hasSizeLessThan(pagesBefore / 2);
    sim.assertSound();
  }

  @Test
  void aLargeTransactionThatEndsInACrashLeavesNoKeys() {
    SimulatedEngine.forEachStep(
        (other, step) -> {
          String transaction = other.begin();
          other.stage(transaction, addKeys(Value.newRef("set"), LongStream.range(0, 30)));
          List<SimulatedStorage> crashed = new ArrayList<>();
          other.storage.afterWrite(batch -> crashed.add(other.storage.copy()));
          long created =
              other
                  .commit(
                      transaction,
                      change()
                          .create(newSet("set", Map.of("byKey", index("key"))))
                          .root("set", Value.newRef("set")))
                  .ids()
                  .get("set");
          assertThat(query(other, null, Search.in(created, "key < 3")).plan())
              .isEqualTo(new QueryResult.Plan("byKey", 3));
          other.open(crashed.get(step));
          other.passSeconds(3);

          boolean isCommitted = other.engine.info().objects() > 0;
          assertThat(other.storage.entryKeys().stream().anyMatch(key -> key.startsWith("keys/")))
              .isEqualTo(isCommitted);
          return !isCommitted;
        });
  }

  @Test
  void theFeedTellsOfEmptiedRangesAfterARestart() {
    long first = member(sim, assets, 1);
    sim.litter(2_000);
    long second = member(sim, assets, 2);
    long since = sim.engine.info().seq();
    sim.commit(remove(assets, first));
    sim.restart();

    assertThat(sim.engine.members(MembersRequest.of(List.of(assets, second, -1L), since)).ranges())
        .containsExactly(new Members.Range(assets, 0, 1_024, List.of()));
    assertThat(sim.await(sim.engine.changes(since, null, Duration.ZERO)).changed())
        .containsExactly(assets);
  }

  @Test
  void aReplicaHoldsOnlyTheMembersThatItWasSent() {
    long sent = member(sim, assets, 1);
    long unsent = member(sim, assets, 2);
    String replica = sim.durableReplica();
    sim.send(replica, assets);
    sim.engine.query(
        QueryRequest.of(Search.in(assets, "key = 1")).withFetch(it -> it.withReplica(replica)));
    sim.commit(remove(assets, sent, unsent));
    sim.collect();

    sim.assertStoresOnly(assets, sent);
  }

  @Test
  void refusesMembersThatCannotBe() {
    long node = sim.node();
    assertRefused(ErrorCode.INVALID, () -> sim.commit(add(node, assets)));
    assertRefused(ErrorCode.INVALID, () -> sim.commit(add(assets, 0)));
    assertRefused(ErrorCode.OBJECT_GONE, () -> sim.commit(add(assets, 999)));
    assertRefused(ErrorCode.INVALID, () -> find(sim, node, ""));
    for (Value wrong :
        List.of(new Value.PeerRef("other", 1), Value.of(1), Value.newRef("undefined"))) {
      assertRefused(
          ErrorCode.INVALID,
          () -> sim.commit(change().members(MemberChange.adding(Value.ref(assets), wrong))));
    }
  }

  @Test
  void verifyFindsAMemberThatItsIndexDoesNotMatch() {
    long id = member(sim, assets, 1);
    long version = sim.read(id).version();
    Draft other =
        Draft.Encoder.resolved(NameDictionary.none()).encode("Asset", Map.of("key", Value.of(2)));
    sim.storage.write(new WriteBatch().putRecord(id, other.committed(id, version).bytes()));

    assertThat(sim.engine.verify().problems())
        .singleElement()
        .asString()
        .contains("index \"byKey\" of set " + assets + " does not match");
  }

  @Test
  void aDamagedPageOfIndexKeysStopsNeitherOpeningNorMergingNorABackup() {
    sim.scheduler.hold("indexes");
    sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 200)));
    String staged = sim.begin();
    long plain = rootedSet(sim, "plain", Map.of());
    List<String> before = Sets.pages(sim);
    sim.stage(staged, addKeys(Value.ref(assets), LongStream.range(200, 230)));
    sim.commit(staged, change());
    sim.storage.corruptEntry(
        Sets.pages(sim).stream().filter(key -> !before.contains(key)).findFirst().orElseThrow());
    sim.crash();
    for (int key = 0; key < 200; key++) {
      member(sim, plain, key);
    }
    sim.passSeconds(5);

    assertThat(sim.storage.entryKeys().stream().filter(key -> key.startsWith("keys/run/")))
        .hasSizeLessThan(15);
    assertThat(sim.engine.verify().problems()).isNotEmpty();
    assertThat(find(Backed.restore(Backed.up(sim)), assets, "key >= 0")).hasSize(230);
  }

  @Test
  void aClientWhoseNameStartsLikeARelaysIsServed() {
    String replica =
        sim.engine.register(
            new RegistrationSettings("relay station", true, RegistrationSettings.DEFAULT_LEASE));
    String relay = sim.engine.register(RegistrationSettings.ofRelay("station"));

    assertThat(sim.send(replica, assets)).isPositive();
    assertRefused(ErrorCode.OUTDATED, () -> sim.send(relay, assets));
  }

  @Test
  void aDamagedPageLosesNoObject() {
    sim.commit(addKeys(Value.ref(assets), LongStream.range(0, 30)));
    sim.passSeconds(2);
    sim.engine.close();
    SimulatedStorage sound = sim.storage.crash();
    Set<Long> membersLeft = new TreeSet<>();
    for (String key : sound.entryKeys().stream().filter(it -> it.startsWith("keys")).toList()) {
      SimulatedStorage damaged = sound.copy();
      damaged.corruptEntry(key);
      SimulatedStorage salvaged = new SimulatedStorage();
      new Salvage(damaged, () -> {}).into(salvaged);
      sim.open(salvaged);

      assertThat(sim.collect().reclaimed()).as(key).isZero();
      assertThat(query(sim, null, Search.under(0, "key >= 0")).matches().ids()).hasSize(30);
      membersLeft.add(sim.engine.indexes(assets).members());
      sim.assertSound();
    }
    assertThat(membersLeft).containsExactly(0L, 30L);
  }
}
