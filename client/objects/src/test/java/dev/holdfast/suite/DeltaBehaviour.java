package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static dev.holdfast.suite.Shelf.shelf;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Workspace;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.object.ObjectVersion;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;

/** Only what changed is sent. */
abstract class DeltaBehaviour extends Behaviour {
  @BeforeEach
  void stock() {
    writeElsewhere(
        ws -> {
          ws.setRoot("shelf", Shelf.stocked());
          ws.setRoot("lobby", new Room("Lobby", new Room("Lab"), new Room("Shop")));
        });
  }

  private ChangeSet sentBy(Consumer<Workspace> work) {
    wire.clear();
    store.write(work);
    assertThat(wire.commits()).hasSize(1);
    return wire.commits().get(0);
  }

  @Test
  void oneChangedFieldIsOneFieldOfOneUpdate() {
    StoredObject before = recordOf("shelf");
    ChangeSet sent = sentBy(ws -> shelf(ws).count = shelf(ws).describe().isEmpty() ? 0 : 5);
    assertThat(sent.update())
        .containsExactly(
            Update.of(before.id(), new Condition.Version(before.version()))
                .withSet("count", Value.of(5)));
    assertThat(sent.create()).isEmpty();
    assertThat(sent.roots()).isEmpty();
  }

  @Test
  void aListThatGrewSendsItsNewElementsAlone() {
    ChangeSet sent = sentBy(ws -> lobby(ws).doors.add(new Room("Attic")));
    assertThat(sent.create()).extracting(NewObject::type).containsExactly("Room");
    assertThat(sent.update()).hasSize(1);
    assertThat(sent.update().get(0).set()).isEmpty();
    assertThat(sent.update().get(0).append())
        .isEqualTo(Map.of("doors", List.of(Value.newRef(sent.create().get(0).label()))));
  }

  @Test
  void objectsThatWereOnlyReadAreSentAsVersions() {
    ChangeSet sent = sentBy(ws -> shelf(ws).count = lobby(ws).doors.get(0).name.length());
    long lab = store.read(ws -> ws.idOf(lobby(ws).doors.get(0)).orElseThrow());
    assertThat(sent.update()).extracting(Update::id).containsExactly(recordOf("shelf").id());
    assertThat(sent.read())
        .extracting(ObjectVersion::id)
        .containsExactlyInAnyOrder(0L, recordOf("shelf").id(), recordOf("lobby").id(), lab);
  }

  @Test
  void aWriteThatLeavesAllAsItWasSendsNothing() {
    store.write(
        ws -> {
          Shelf shelf = shelf(ws);
          assertThat(shelf.describe()).isNotEmpty();
          shelf.count = 0;
          shelf.list.add("x");
          shelf.list.remove("x");
          shelf.bytes = shelf.bytes.clone();
        });
    assertThat(wire.commits()).isEmpty();
  }

  @Test
  void aCommittedChangeIsNotSentAgain() {
    store.write(ws -> shelf(ws).bytes[0]++);
    assertThat(sentBy(ws -> shelf(ws).count++).update().get(0).set()).containsOnlyKeys("count");
    assertThat(wire.fetched()).isEmpty();
  }
}
