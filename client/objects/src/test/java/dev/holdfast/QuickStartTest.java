package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Optional;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class QuickStartTest {
  @Persistent
  static class Room {
    String name;
    byte[] plan = new byte[2];
    List<Room> doors = new ArrayList<>();

    Room(String name) {
      this.name = name;
    }
  }

  @Persistent
  static class Studio {
    @Indexed(unique = true)
    String name = "Lobby";
  }

  @Persistent
  static class College {
    final IndexedSet<Studio> studios = new IndexedSet<>(Studio.class);
  }

  @TempDir Path directory;

  @Test
  void anObjectIsFoundByItsKey() {
    try (Holdfast store = Holdfast.open(directory)) {
      store.write(ws -> ws.setRoot("college", new College()));
      store.write(ws -> ws.root("college", College.class).studios.add(new Studio()));
      store.write(ws -> named(ws, "Lobby").orElseThrow().name = "Foyer");
    }
    try (Holdfast store = Holdfast.open(directory)) {
      assertThat(store.<Optional<Studio>>read(ws -> named(ws, "Lobby"))).isEmpty();
      assertThat(store.<Optional<Studio>>read(ws -> named(ws, "Foyer"))).isPresent();
    }
  }

  private static Optional<Studio> named(Workspace ws, String name) {
    return ws.root("college", College.class).studios.where("name = ?1", name).first();
  }

  @Test
  void objectsSaveThemselvesAndComeBackAfterReopening() {
    try (Holdfast store = Holdfast.open(directory)) {
      store.write(ws -> ws.setRoot("lobby", new Room("Lobby")));
      store.write(ws -> ws.root("lobby", Room.class).doors.add(new Room("Lab")));
      store.write(ws -> ws.root("lobby", Room.class).doors.get(0).plan[1] = 7);
    }
    try (Holdfast store = Holdfast.open(directory)) {
      Room lab = store.read(ws -> ws.root("lobby", Room.class).doors.get(0));
      assertThat(lab.name).isEqualTo("Lab");
      assertThat(lab.plan).containsExactly(0, 7);

      store.write(ws -> ws.root("lobby", Room.class).doors.clear());
      assertThat(store.collectGarbage()).isZero();
      store.write(ws -> ws.setRoot("lab", lab));
      assertThat(store.<Room>read(ws -> ws.root("lab", Room.class))).isSameAs(lab);
    }
  }
}
