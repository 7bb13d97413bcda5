package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.change;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.blob.BlobForm;
import dev.holdfast.internal.store.collector.CollectorSettings;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.history.AsOf;
import dev.holdfast.internal.store.history.CommitRange;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.time.Duration;
import java.util.ArrayList;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.OptionalLong;
import java.util.Set;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;

class ErasureTest extends HistoryCase {
  private static final Value SECRET = Value.of("the secret");

  @Test
  void aLiveObjectLosesItsPastValuesButNotItsPresentOnesOrItsReferences() throws IOException {
    long child = sim.node();
    long it = sim.root("it", child);
    set(it, "name", SECRET);
    history().tag("v1", OptionalLong.empty());
    long replaced =
        sim.commit(
                Update.of(it, Condition.ALWAYS)
                    .withSet("name", Value.of("new"))
                    .withUnset(SimulatedEngine.REFS))
            .seq();

    assertThat(history().erase(it, Provenance.NONE)).isFalse();

    Map<String, Value> erased = Map.of(History.ERASED, Value.array(Value.ref(child)));
    assertThat(fieldsAt(new AsOf.Tag("v1"), it)).isEqualTo(erased);
    assertThat(history().changesOf(replaced, null, 1).changes().get(0).before()).isEqualTo(erased);
    assertThat(sim.field(it, "name")).isEqualTo(Value.of("new"));
    assertThat(sim.collect().reclaimed()).isZero();
    assertNotInABackup();
  }

  @Test
  void anObjectThatOnlyHistoryHoldsLosesItsLastValuesToo() throws IOException {
    long it = sim.root("it");
    set(it, "name", SECRET);
    sim.cutRoot("it");

    assertThat(history().erase(it, Provenance.NONE.withAuthor("ops"))).isTrue();

    assertThat(sim.read(it).fields()).containsOnlyKeys(History.ERASED);
    assertThat(history().commits(CommitRange.latest(1)).get(0).provenance().author())
        .isEqualTo("ops");
    assertNotInABackup();
  }

  @Test
  void anObjectThatAReplicaHoldsOrThatIsNotLinkedYetKeepsItsLastValues() {
    long held = sim.root("it");
    set(held, "name", SECRET);
    sim.send(sim.replica(), held);
    sim.cutRoot("it");
    long fresh = sim.create(Map.of("name", SECRET));

    for (long id : List.of(held, fresh)) {
      assertThat(history().erase(id, Provenance.NONE)).isFalse();
      assertThat(sim.field(id, "name")).isEqualTo(SECRET);
    }
  }

  @Test
  void anObjectThatIsLinkedAgainAtAnyMomentBeforeTheErasureKeepsItsValues() {
    Set<Boolean> outcomes = new HashSet<>();
    for (int reads = 0; outcomes.size() < 2; reads++) {
      long it = sim.root("it");
      set(it, "name", SECRET);
      sim.cutRoot("it");
      List<CompletableFuture<CommitResult>> link = new ArrayList<>();
      AtomicInteger left = new AtomicInteger(reads);
      sim.storage.beforeRead(
          () -> {
            if (left.getAndDecrement() == 0) {
              link.add(sim.start(change().root("back", Value.ref(it))));
            }
          });

      boolean isErased = history().erase(it, Provenance.NONE);

      sim.storage.beforeRead(() -> {});
      long linkedAt = link.isEmpty() ? Long.MAX_VALUE : sim.await(link.get(0)).seq();
      assertThat(sim.read(it).fields().containsKey("name")).isEqualTo(!isErased);
      assertThat(sim.read(it).version()).isLessThan(linkedAt);
      outcomes.add(isErased);
      history().keep(Duration.ZERO);
      sim.collect();
      history().keep(HOUR);
    }
  }

  @Test
  void aBlobTakesItsChunksAlongHoweverManyCommitsThatNeeds() throws IOException {
    sim.restartWith(settings -> settings.withUpdateBytes(4_000));
    List<Value> chunks = new ArrayList<>();
    for (int i = 0; i < 6; i++) {
      byte[] data = "the secret".repeat(100).getBytes(StandardCharsets.US_ASCII);
      chunks.add(
          Value.ref(
              sim.commit(change().create("it", BlobForm.CHUNK_TYPE, BlobForm.chunk(data)))
                  .ids()
                  .get("it")));
    }
    long blob =
        sim.commit(
                change()
                    .create("it", BlobForm.TYPE, BlobForm.header(6_000, chunks))
                    .root("it", Value.newRef("it")))
            .ids()
            .get("it");
    assertThat(history().erase(blob, Provenance.NONE)).isFalse();
    assertThat(sim.read(1).fields()).doesNotContainKey(History.ERASED);
    sim.cutRoot("it");

    assertThat(history().erase(blob, Provenance.NONE)).isTrue();

    assertNotInABackup();
  }

  @Test
  void aBlobIsNotCalledErasedWhileAReplicaHoldsAChunk() {
    long chunk =
        sim.commit(change().create("it", BlobForm.CHUNK_TYPE, BlobForm.chunk(new byte[1])))
            .ids()
            .get("it");
    long blob =
        sim.commit(
                change()
                    .create("it", BlobForm.TYPE, BlobForm.header(1, List.of(Value.ref(chunk))))
                    .root("it", Value.newRef("it")))
            .ids()
            .get("it");
    sim.configure(CollectorSettings::pause);
    assertThat(history().erase(blob, Provenance.NONE)).as("a live one needs no pass").isFalse();
    sim.configure(CollectorSettings::resume);
    sim.send(sim.replica(), chunk);
    sim.cutRoot("it");

    assertThat(history().erase(blob, Provenance.NONE)).isFalse();
    assertThat(sim.read(chunk).fields()).doesNotContainKey(History.ERASED);
  }

  @Test
  void theVersionsOfAnObjectThatWasCollectedCanBeErased() throws IOException {
    long it = sim.create(Map.of("name", SECRET));
    set(it, "name", Value.NULL);
    assertThat(sim.collect().reclaimed()).isEqualTo(1);

    assertThat(history().erase(it, Provenance.NONE)).isTrue();

    assertNotInABackup();
    assertThat(codeOf(() -> history().erase(it + 1, Provenance.NONE)))
        .isEqualTo(ErrorCode.NOT_FOUND);
  }

  private void assertNotInABackup() throws IOException {
    byte[] backup = backUp();
    assertThat(new String(backup, StandardCharsets.ISO_8859_1)).doesNotContain("the secret");
    restore(backup);
  }
}
