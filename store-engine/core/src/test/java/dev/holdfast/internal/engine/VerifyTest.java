package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.point;
import static dev.holdfast.internal.engine.Changes.refs;
import static dev.holdfast.internal.engine.SimulatedEngine.REFS;
import static dev.holdfast.internal.store.error.ErrorCode.CORRUPT;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.store.Value;
import java.time.Duration;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.concurrent.atomic.AtomicLong;
import java.util.stream.IntStream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class VerifyTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long child = sim.node();
  private final long parent = sim.root("parent", child);

  @Test
  void countsGarbageButNotStagedObjects() {
    sim.node();
    sim.stage(
        sim.begin(),
        change().create("stored", "Node", refs()).create("waiting", "Node", refs("later")));
    assertThat(sim.engine.verify()).isEqualTo(new Verification(3, List.of()));
  }

  @Test
  void namesARecordThatFailsItsChecksum() {
    sim.storage.corruptRecord(child);
    Verification verification = sim.engine.verify();
    assertThat(verification.objects()).isEqualTo(1);
    assertThat(verification.problems())
        .singleElement()
        .asString()
        .contains("object " + child, "checksum");
    assertRefused(CORRUPT, () -> sim.read(child));
  }

  @Test
  void noticesASoundRecordUnderTheWrongId() {
    sim.storage.write(new WriteBatch().putRecord(parent, stored(child)));
    assertThat(sim.engine.verify().problems())
        .singleElement()
        .asString()
        .contains("object " + parent, "checksum");
  }

  @Test
  void namesAMissingRecordAndEachOwnerOfAReferenceToIt() {
    long other = sim.create(Map.of("friend", Value.ref(child)));
    sim.storage.dropRecord(child);
    assertThat(sim.engine.verify().problems())
        .anyMatch(problem -> problem.contains("record of object " + child + " is missing"))
        .anyMatch(problem -> problem.contains(dangling(parent, REFS)))
        .anyMatch(problem -> problem.contains(dangling(other, "friend")));
  }

  @Test
  void namesTheOwnerOfAReferenceToACollectedObject() {
    byte[] outdated = stored(parent);
    sim.commit(point(parent));
    sim.collect();
    sim.storage.write(new WriteBatch().putRecord(parent, outdated));
    assertThat(sim.engine.verify().problems())
        .singleElement()
        .asString()
        .contains(dangling(parent, REFS));
  }

  @Test
  void noticesARecordThatShouldHaveBeenSwept() {
    byte[] swept = stored(child);
    sim.commit(point(parent));
    sim.collect();
    sim.storage.write(new WriteBatch().putRecord(child, swept));
    assertThat(sim.engine.verify().problems())
        .singleElement()
        .asString()
        .contains("object " + child, "swept");
  }

  @Test
  void namesEachEntryThatFailsItsChecksum() {
    sim.engine.commit(change().update(point(parent)).build(), "key");
    sim.collect();
    List<String> keys = sim.storage.entryKeys();
    keys.forEach(sim.storage::corruptEntry);
    List<String> problems = sim.engine.verify().problems();
    assertThat(keys)
        .hasSizeGreaterThan(4)
        .allMatch(key -> problems.stream().anyMatch(problem -> problem.contains(key)));
  }

  @Test
  void boundsItsListOfProblems() {
    ChangeSet.Builder changes = change();
    IntStream.rangeClosed(0, Verification.MAX_PROBLEMS)
        .forEach(i -> changes.create("n" + i, "Node", refs()));
    sim.commit(changes).ids().values().forEach(sim.storage::corruptRecord);
    assertThat(sim.engine.verify().problems()).hasSize(Verification.MAX_PROBLEMS);
  }

  @Test
  void isNotMisledByCommitsAndCollectionsWhileItRuns() {
    String transaction = sim.begin();
    long staged = sim.stage(transaction, change().create("staged", "Node", refs())).get("staged");
    AtomicLong created = new AtomicLong(-1);
    sim.storage.beforeRead(
        () -> {
          if (created.compareAndSet(-1, 0)) {
            created.set(sim.node());
            sim.commit(transaction, change().update(point(parent, staged, created.get())));
            assertThat(sim.collect().reclaimed()).isEqualTo(1);
          }
        });
    assertThat(sim.engine.verify()).isEqualTo(new Verification(2, List.of()));
    sim.scheduler.advance(Duration.ofSeconds(1));
    sim.assertStoresOnly(parent, staged, created.get());
  }

  @ParameterizedTest
  @ValueSource(strings = {"header", "position", "name/0000000000000000", "name/0000000000000001"})
  void noticesAMissingEntryThatTheNextStartWouldNeed(String key) {
    sim.storage.dropEntry(key);
    assertThat(sim.engine.verify().problems()).singleElement().asString().contains(key, "missing");
  }

  private String dangling(long owner, String field) {
    return "object %d (\"Node\") refers in \"%s\" to object %d".formatted(owner, field, child);
  }

  private byte[] stored(long id) {
    List<byte[]> found = new ArrayList<>();
    sim.storage.readRecords(new long[] {id}, (same, record) -> found.add(record));
    return found.get(0);
  }

  @Test
  void noticesAnOutdatedListOfIncomingReferencesAndHasItBuiltAgain() {
    long far = sim.nodeInNextPartition();
    long farther = sim.node();
    sim.commit(point(parent, far));
    sim.restart();
    WriteBatch outdated = new WriteBatch();
    sim.storage.entryKeys().stream()
        .filter(key -> key.startsWith("irl"))
        .forEach(key -> outdated.putEntry(key, sim.storage.readEntry(key)));
    sim.commit(point(parent, far, farther));
    sim.restart();
    sim.storage.write(outdated);
    sim.restart();

    assertThat(sim.engine.verify().problems())
        .singleElement()
        .asString()
        .contains("incoming-reference lists", "object " + farther);
    sim.restart();
    assertThat(sim.collectPartition(1).reclaimed()).isZero();
    sim.assertSound();
  }
}
