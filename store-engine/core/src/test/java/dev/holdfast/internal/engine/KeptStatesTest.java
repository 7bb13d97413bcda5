package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.tuple;

import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.state.EngineSettings;
import dev.holdfast.internal.engine.state.RuntimeEnvironment;
import dev.holdfast.internal.store.collector.CollectionReport;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.collector.Holder;
import dev.holdfast.internal.store.collector.Retainers;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.MemberChange;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitChanges;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.history.Versions;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Matches;
import dev.holdfast.internal.store.query.Search;
import dev.holdfast.internal.testing.SimulatedScheduler;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.store.Value;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Random;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicReference;
import java.util.stream.LongStream;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;

class KeptStatesTest extends HistoryCase {
  @Test
  void aDroppedGraphStaysReadableUntilItLeavesTheWindowAndThenAllOfItGoes() {
    long leaf = sim.node();
    long site = sim.root("site", leaf);
    long before = seq();
    sim.cutRoot("site");
    sim.crash();

    assertThat(sim.collectPartition(0).reclaimed()).isZero();
    assertThat(sim.collect().deferred()).containsExactly(Holder.HISTORY);
    assertThat(sim.engine.retainers(leaf))
        .isEqualTo(new Retainers(Holder.HISTORY, List.of(site, leaf)));
    assertThat(fieldsAt(before, 0)).containsEntry("site", Value.ref(site));

    leaveTheWindow();
    assertThat(codeOf(() -> fieldsAt(before, 0))).isEqualTo(ErrorCode.EXPIRED);
    assertThat(sim.collect().reclaimed()).isEqualTo(2);
    assertThat(storedPast()).isEmpty();
  }

  @Test
  void theAutomaticCollectorNoticesWhatHasLeftTheWindowAndGivesItsSpaceBack() {
    history().keep(Duration.ofSeconds(200));
    sim.configure(CollectorSettings::automaticOn);
    long it = sim.root("it");
    set(it, "n", Value.of(1));
    sim.passSeconds(150);
    long compactions = sim.storage.compactions();
    assertThat(storedPast()).isNotEmpty();

    sim.passSeconds(150);

    assertThat(storedPast()).isEmpty();
    assertThat(sim.storage.compactions()).isGreaterThan(compactions);
  }

  @Test
  void aLiveObjectIsNotBlamedOnTheHistory() {
    long leaf = sim.node();
    long parent = sim.node(leaf);
    sim.root("site", sim.node(parent));
    set(parent, "n", Value.of(1));

    assertThat(sim.engine.retainers(leaf).holder().kind()).isEqualTo(Holder.Kind.ROOT);
    assertThat(sim.collect().deferred()).isEmpty();
  }

  @Test
  void aTagKeepsItsOneStateWithoutAWindow() {
    history().keep(Duration.ZERO);
    long first = sim.root("it");
    history().tag("v1", OptionalLong.empty());
    sim.root("it");
    sim.root("it");

    CollectionReport report = sim.collect();

    assertThat(report.reclaimed()).isEqualTo(1);
    assertThat(report.deferred()).containsExactly(Holder.ofTag("v1"));
    assertThat(fieldsAt(new AsOf.Tag("v1"), 0)).containsEntry("it", Value.ref(first));
    assertThat(storedPast()).hasSize(1);
    history().untag("v1");
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
    assertThat(storedPast()).isEmpty();
  }

  @Test
  void eachCommitOfOneBatchHasItsOwnState() {
    long it = sim.root("it");
    long writes = sim.storage.writes();

    List<CompletableFuture<CommitResult>> commits =
        LongStream.range(0, 3)
            .mapToObj(
                n ->
                    sim.start(
                        change().update(Update.of(it, Condition.ALWAYS).withSet("n", Value.of(n)))))
            .toList();

    List<Long> seqs = commits.stream().map(commit -> sim.await(commit).seq()).toList();
    assertThat(sim.storage.writes()).isEqualTo(writes + 1);
    assertThat(seqs)
        .extracting(seq -> fieldsAt(seq, it).get("n"))
        .containsExactly(Value.of(0), Value.of(1), Value.of(2));
  }

  @Test
  void aTransactionKeepsItsStateBeyondTheWindowAndChangesNothing() {
    long it = sim.root("it");
    long first = set(it, "n", Value.of(1));
    set(it, "other", Value.of(1));
    String past = sim.engine.begin(Duration.ofHours(5), new AsOf.Commit(first)).id();
    history().keep(Duration.ZERO);
    sim.cutRoot("it");
    sim.collect();

    assertThat(sim.read(past, 0).fields()).containsKey("it");
    assertThat(sim.read(past, it).fields()).containsKey("n").doesNotContainKey("other");
    assertThat(codeOf(() -> sim.commit(past, change().root("x", Value.of(1)))))
        .isEqualTo(ErrorCode.INVALID);
    sim.engine.rollback(past);
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
    assertThat(storedPast()).isEmpty();
  }

  @Test
  void timesAscendThoughTheClockIsSetBackAcrossARestart() {
    long it = sim.root("it");
    Instant last = history().commits(CommitRange.latest(1)).get(0).time();
    InstantSource behind = InstantSource.offset(sim.clock, Duration.ofDays(-1));
    sim.scheduler = new SimulatedScheduler(sim.clock, 1);
    sim.storage = sim.storage.crash();
    sim.engine =
        Engine.open(
            sim.storage,
            EngineSettings.defaults(64),
            new RuntimeEnvironment(sim.scheduler, sim.clock, new Random(2), behind));

    set(it, "n", Value.of(1));

    Instant next = history().commits(CommitRange.latest(1)).get(0).time();
    assertThat(next).isAfter(last);
    assertThat(fieldsAt(new AsOf.Time(last), it)).doesNotContainKey("n");
    assertThat(fieldsAt(new AsOf.Time(next), it)).containsKey("n");
    assertThat(codeOf(() -> fieldsAt(new AsOf.Time(Instant.MIN), it))).isEqualTo(ErrorCode.EXPIRED);
  }

  @Test
  void aSetHasItsOldMembersAlsoUnderATagThatIsOlderThanARestore() throws IOException {
    Map<String, Long> ids =
        sim.commit(
                change()
                    .create("set", IndexDefinition.SET_TYPE, Map.of())
                    .create("old", "Node", Map.of())
                    .members(
                        new MemberChange(
                            Value.newRef("set"), List.of(Value.newRef("old")), List.of()))
                    .root("set", Value.newRef("set")))
            .ids();
    long set = ids.get("set");
    history().tag("v1", OptionalLong.empty());
    history().keep(Duration.ZERO);
    long fresh = sim.root("fresh");
    restore(backUp());

    sim.commit(
        change()
            .members(
                new MemberChange(
                    Value.ref(set),
                    List.of(Value.ref(fresh)),
                    List.of(Value.ref(ids.get("old"))))));

    assertThat(sim.collect().reclaimed()).isZero();
    try (Snapshot past = sim.engine.snapshot(new AsOf.Tag("v1"))) {
      assertThat(past.search(Search.in(set, "").withCount(true), () -> true))
          .extracting(Matches::ids, Matches::count)
          .containsExactly(List.of(ids.get("old")), OptionalLong.of(1));
    }
  }

  @Test
  void aBackupHasThePastOfItsStartThoughThatExpiresMeanwhile() throws IOException {
    long it = sim.root("it");
    long before = seq();
    sim.commit(change().root("it", Value.NULL).provenance(new Provenance("ops", "oops", null)));
    history().keep(Duration.ofDays(1));
    ByteArrayOutputStream file =
        new ByteArrayOutputStream() {
          @Override
          public void write(byte[] bytes, int offset, int length) {
            if (size() > 0) {
              history().keep(Duration.ZERO);
              sim.collect();
            }
            super.write(bytes, offset, length);
          }
        };
    sim.engine.backUp(file);

    restore(file.toByteArray());

    assertThat(sim.collect().reclaimed()).isZero();
    assertThat(fieldsAt(before, 0)).containsEntry("it", Value.ref(it));
    assertThat(history().commits(CommitRange.latest(1)).get(0).provenance().note())
        .isEqualTo("oops");
    assertThat(sim.engine.parts().store().header().format()).isEqualTo(2);
  }

  @Test
  void aDamagedPastStopsTheCollectorRatherThanLoseWhatItHeld() {
    long it = sim.root("it");
    sim.cutRoot("it");
    SimulatedStorage sound = sim.storage.copy();
    sim.storage.corruptEntry(storedPast().get(storedPast().size() - 1));
    sim.crash();

    assertThat(codeOf(sim::collect)).isEqualTo(ErrorCode.CORRUPT);
    assertThat(sim.read(it).id()).isEqualTo(it);
    assertThat(sim.engine.verify().problems()).anyMatch(problem -> problem.contains("history"));
    history().keep(Duration.ZERO);
    assertThat(sim.collect().reclaimed()).as("once nothing is kept").isEqualTo(1);
    sim.open(sound);
  }

  @Test
  void damagedCommitsNeitherCloseTheServiceNorStopTheWindow() {
    long it = sim.root("it");
    set(it, "n", Value.of(1));
    sim.storage.corruptEntry(LogEntry.keyOf(1));
    sim.storage.corruptEntry(LogEntry.keyOf(seq()));

    sim.crash();

    sim.cutRoot("it");
    assertThat(sim.collect().reclaimed()).isZero();
    leaveTheWindow();
    assertThat(sim.collect().reclaimed()).isEqualTo(1);
    assertThat(storedPast()).isEmpty();
  }

  @Test
  void aClockThatJumpsAheadTakesNoStateAndANewWindowHasTrueTimesAgain() {
    AtomicReference<Duration> error = new AtomicReference<>(Duration.ZERO);
    sim.scheduler = new SimulatedScheduler(sim.clock, 1);
    sim.storage = sim.storage.crash();
    sim.engine =
        Engine.open(
            sim.storage,
            EngineSettings.defaults(64),
            new RuntimeEnvironment(
                sim.scheduler,
                sim.clock,
                new Random(2),
                () -> sim.clock.instant().plus(error.get())));
    long it = sim.root("it");
    long before = seq();
    error.set(Duration.ofDays(365));
    set(it, "n", Value.of(1));
    sim.collect();
    error.set(Duration.ZERO);

    assertThat(fieldsAt(before, it)).doesNotContainKey("n");
    history().keep(Duration.ZERO);
    history().keep(HOUR);
    set(it, "n", Value.of(2));
    assertThat(history().commits(CommitRange.latest(1)).get(0).time())
        .isBefore(sim.clock.instant().plusSeconds(1));
  }

  @Test
  void theStateAtATimeHasTheCommitThatWasBeingWrittenThen() {
    long it = sim.root("it");
    history().window();
    long writes = sim.storage.writes();
    CompletableFuture<CommitResult> commit =
        sim.start(change().update(Update.of(it, Condition.ALWAYS).withSet("n", Value.of(1))));
    sim.stepUntil(() -> sim.storage.writes() > writes);
    assertThat(commit).isNotDone();

    assertThat(fieldsAt(new AsOf.Time(sim.clock.instant().plusMillis(1)), it)).containsKey("n");
  }

  @Test
  void whatCommitsReplaceCountsTowardsTheSizeOfABatch() {
    List<Long> large =
        Stream.generate(() -> sim.create(Map.of("data", new Value.Bytes(new byte[1 << 20]))))
            .limit(12)
            .toList();
    long writes = sim.storage.writes();

    large.stream()
        .map(id -> sim.start(change().update(Update.of(id, Condition.ALWAYS).withUnset("data"))))
        .toList()
        .forEach(sim::await);

    assertThat(sim.storage.writes() - writes).isEqualTo(2);
  }

  @Test
  void theWindowMovesOnAfterAChangeOfItHasFailed() {
    long it = sim.root("it");
    long old = seq() - 1;
    sim.clock.advance(HOUR.minusSeconds(1));
    set(it, "n", Value.of(1));
    sim.clock.advance(Duration.ofSeconds(2));
    sim.storage.fillDisk();
    assertThatThrownBy(() -> history().keep(HOUR.multipliedBy(2)))
        .isInstanceOf(StoreException.class);
    sim.storage.heal();

    assertThat(history().window().oldest()).isGreaterThan(old);
  }

  @Test
  void verifyNoticesAVersionThatIsMissing() {
    set(sim.root("it"), "n", Value.of(1));
    SimulatedStorage sound = sim.storage.copy();

    sim.storage.dropEntry(storedPast().get(storedPast().size() - 1));

    assertThat(sim.engine.verify().problems())
        .singleElement()
        .asString()
        .contains("lacks 1 of the versions");
    sim.open(sound);
  }

  @Test
  void listsCommitsChangesAndVersionsInPages() {
    long made = sim.commit(Changes.nodes("n", 3)).seq();
    set(1, "n", Value.of(1));
    long last = set(1, "n", Value.of(2));

    assertThat(history().commits(CommitRange.before(last, 5)))
        .extracting(LoggedCommit::seq)
        .containsExactly(last - 1, made);
    assertThat(history().commits(CommitRange.after(made, 1)))
        .extracting(LoggedCommit::seq)
        .containsExactly(made + 1);
    CommitChanges page = history().changesOf(made, null, 2);
    assertThat(page.changes())
        .extracting(CommitChanges.Change::id, CommitChanges.Change::before)
        .containsExactly(tuple(1L, null), tuple(2L, null));
    assertThat(history().changesOf(made, page.next(), 2))
        .extracting(it -> it.changes().size(), CommitChanges::next)
        .containsExactly(1, null);
    Versions versions = history().versionsOf(1, OptionalLong.empty(), 2);
    assertThat(versions.versions())
        .extracting(it -> it.fields().get("n"))
        .containsExactly(Value.of(2), Value.of(1));
    assertThat(history().versionsOf(1, versions.next(), 2).versions())
        .extracting(Versions.Version::seq)
        .containsExactly(made);

    leaveTheWindow();
    assertThat(codeOf(() -> history().commits(CommitRange.after(made, 1))))
        .isEqualTo(ErrorCode.EXPIRED);
    assertThat(codeOf(() -> history().changesOf(last + 1, null, 1))).isEqualTo(ErrorCode.NOT_FOUND);
  }
}
