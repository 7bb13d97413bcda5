package dev.holdfast.internal.engine;

import static dev.holdfast.internal.engine.Changes.always;
import static dev.holdfast.internal.engine.Changes.assertRefused;
import static dev.holdfast.internal.engine.Changes.change;
import static dev.holdfast.internal.engine.Changes.ifField;
import static dev.holdfast.internal.engine.Changes.ifVersion;
import static dev.holdfast.internal.engine.Changes.increment;
import static dev.holdfast.internal.engine.Changes.set;
import static dev.holdfast.internal.store.error.ErrorCode.EXPIRED;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.util.Map;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;

class ConditionTest {
  @RegisterExtension final SimulatedEngine sim = new SimulatedEngine();

  private final long room = sim.create(Map.of("name", Value.of("Lab"), "seats", Value.of(1)));

  @Test
  void versionHoldsOnlyWhileTheWholeObjectIsUnchanged() {
    Update rename = ifVersion(room, sim.read(room).version()).withSet("name", Value.of("Hall"));
    long seq = sim.commit(rename).seq();
    assertThat(sim.read(room).version()).isEqualTo(seq);
    assertConflicts(change().update(rename), new ObjectVersion(room, seq));
  }

  @Test
  void expectLooksOnlyAtTheFieldsItNames() {
    Update rename = ifField(room, "name", Value.of("Lab")).withSet("name", Value.of("Hall"));
    sim.commit(set(room, "seats", 2));
    long seq = sim.commit(rename).seq();
    assertConflicts(change().update(rename), new ObjectVersion(room, seq));
  }

  @Test
  void expectedNullMatchesAnAbsentOrNullFieldAndNoOther() {
    sim.commit(ifField(room, "note", Value.NULL).withSet("note", Value.NULL));
    long seq = sim.commit(ifField(room, "note", Value.NULL).withSet("note", Value.of(0))).seq();
    assertConflicts(
        change().update(ifField(room, "note", Value.NULL)), new ObjectVersion(room, seq));
  }

  @Test
  void aDelayedCommitStaysRefusedOnceItsRepeatWasThoughTheValueComesBack() {
    ChangeSet booking =
        change()
            .update(ifField(room, "seats", Value.of(1)).withSet("name", Value.of("Mine")))
            .build();
    sim.commit(set(room, "seats", 0));
    assertRefused(ErrorCode.CONFLICT, () -> sim.engine.commit(booking, "key"));
    sim.commit(set(room, "seats", 1));
    sim.crash();

    assertRefused(ErrorCode.CONFLICT, () -> sim.engine.commit(booking, "key"));
    sim.engine.commit(booking, "another key");
    assertThat(sim.field(room, "name")).isEqualTo(Value.of("Mine"));
  }

  @Test
  void expectComparesNumbersByValue() {
    sim.commit(
        ifField(room, "seats", Value.of(new BigDecimal("1.00"))).withSet("seats", Value.of(2)));
    assertThat(sim.field(room, "seats")).isEqualTo(Value.of(2));
  }

  @Test
  void expectedReferenceNeedNotExist() {
    assertConflicts(
        change().update(ifField(room, "name", Value.ref(999))), new ObjectVersion(room, 1));
  }

  @Test
  void readsPreventWriteSkew() {
    long other = sim.node();
    long otherVersion = sim.read(other).version();
    long seq = sim.commit(change().read(other, otherVersion).update(set(room, "seats", 0))).seq();
    assertThat(sim.read(other).version()).isEqualTo(otherVersion);
    assertConflicts(
        change().read(room, 1).update(set(other, "seats", 0)), new ObjectVersion(room, seq));
  }

  @Test
  void rootIsSetOnAConditionThroughObjectZero() {
    long seq = sim.commit(change().read(0, 0).root("room", Value.ref(room))).seq();
    assertConflicts(change().read(0, 0).root("room", Value.NULL), new ObjectVersion(0, seq));
    assertConflicts(change().update(ifField(0, "room", Value.NULL)), new ObjectVersion(0, seq));
  }

  @Test
  void conflictListsEveryStaleObjectAndAppliesNoPart() {
    long stale = sim.node();
    long fine = sim.node();
    assertConflicts(
        change()
            .create("new", "Node", Map.of())
            .update(ifVersion(room, 7))
            .read(stale, 7)
            .update(set(fine, "n", 1))
            .root("new", Value.newRef("new")),
        new ObjectVersion(room, 1),
        new ObjectVersion(stale, 2));
    sim.assertStoresOnly(room, stale, fine);
  }

  @Test
  void conflictIsReportedBeforeAnUpdateThatDoesNotFit() {
    long later = sim.node();
    assertConflicts(
        change().update(increment(room, "name")).read(later, 7), new ObjectVersion(later, 2));
  }

  @Test
  void anotherEpochIsExpired() {
    String epoch = sim.engine.info().epoch();
    assertThat(sim.commit(change().epoch(epoch).update(always(room))).seq()).isEqualTo(2);
    assertRefused(EXPIRED, () -> sim.commit(change().epoch("other").update(always(room))));
    assertRefused(EXPIRED, () -> sim.engine.fetch(FetchRequest.of(room).withEpoch("other")));
  }

  private void assertConflicts(ChangeSet.Builder changes, ObjectVersion... current) {
    long writes = sim.storage.writes();
    assertThatThrownBy(() -> sim.commit(changes))
        .isInstanceOfSatisfying(
            CommitConflictException.class, e -> assertThat(e.conflicts()).containsExactly(current));
    assertThat(sim.storage.writes()).isEqualTo(writes);
  }
}
