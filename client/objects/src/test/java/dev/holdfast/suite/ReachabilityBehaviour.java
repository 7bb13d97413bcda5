package dev.holdfast.suite;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Holdfast;
import dev.holdfast.Options;
import dev.holdfast.Workspace;
import java.util.List;
import org.junit.jupiter.api.Test;

/** What is stored, and that each stored object has one instance in a workspace. */
abstract class ReachabilityBehaviour extends Behaviour {
  @Test
  void storesAllThatARootReachesAndNothingElse() {
    store.write(
        ws -> {
          Room lobby = new Room("Lobby", new Room("Lab", new Room("Store")));
          ws.setRoot("lobby", lobby);
          assertThat(ws.idOf(lobby)).isEmpty();
          Room passing = new Room("Passing", lobby);
          lobby.next = passing;
          lobby.next = null;
        });
    assertThat(service.info().objects()).isEqualTo(3);
    assertThat(this.<List<String>>readAfresh(ws -> lobby(ws).doors.get(0).doorNames()))
        .containsExactly("Store");
  }

  @Test
  void thePublicFactoryGivesAStoreWhoseObjectsOutliveIt() {
    store.close();
    try (Holdfast first = backend.open(Options.defaults())) {
      first.write(ws -> ws.setRoot("lobby", new Room("Lobby")));
      first.write(ws -> lobby(ws).doors.add(new Room("Lab")));
    }
    try (Holdfast second = backend.open(Options.defaults())) {
      assertThat(second.<String>read(ws -> lobby(ws).doors.get(0).name)).isEqualTo("Lab");
      assertThat(second.collectGarbage()).isZero();
    }
  }

  @Test
  void rootsAreListedReplacedAndRemoved() {
    store.write(
        ws -> {
          ws.setRoot("text", "hello");
          ws.setRoot("number", 7);
          ws.setRoot("gone", new Room("Gone"));
        });
    store.write(
        ws -> {
          ws.setRoot("gone", null);
          ws.setRoot("text", "again");
          assertThat(ws.rootNames()).containsExactlyInAnyOrder("text", "number");
          assertThat(ws.root("gone", Room.class)).isNull();
        });
    assertThat(this.<String>readAfresh(ws -> ws.root("text", String.class))).isEqualTo("again");
    assertThat(this.<Integer>readAfresh(ws -> ws.root("number", int.class))).isEqualTo(7);
    assertThat(readAfresh(Workspace::rootNames)).containsExactlyInAnyOrder("text", "number");
  }

  @Test
  void everyPathToAnObjectGivesOneInstance() {
    Room lab = new Room("Lab");
    Room made = new Room("Lobby", lab, lab);
    lab.next = made;
    store.write(ws -> ws.setRoot("lobby", made));
    assertThat(store.read(Room::lobby)).isSameAs(made);

    reopen();
    Room lobby = store.read(Room::lobby);
    store.write(
        ws -> {
          assertThat(lobby.doors.get(0)).isSameAs(lobby.doors.get(1));
          assertThat(lobby.doors.get(0).next).isSameAs(lobby).isExactlyInstanceOf(Room.class);
          assertThat(ws.find(ws.idOf(lobby).orElseThrow(), Room.class)).isSameAs(lobby);
          assertThat(ws.find(999, Room.class)).isNull();
        });
    try (Workspace other = store.workspace()) {
      assertThat(lobby(other)).isNotSameAs(lobby);
      assertThat(other.idOf(lobby(other))).isEqualTo(other.idOf(lobby));
    }
  }
}
