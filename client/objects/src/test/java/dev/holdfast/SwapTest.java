package dev.holdfast;

import static dev.holdfast.suite.Room.lobby;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import com.sun.net.httpserver.HttpServer;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.store.Value;
import dev.holdfast.suite.Room;
import java.io.IOException;
import java.lang.ref.WeakReference;
import java.net.InetAddress;
import java.net.InetSocketAddress;
import java.net.URI;
import java.nio.file.Path;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.Function;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;

/** Objects leave the heap for a swap store, and come back as they were. */
@Timeout(120)
class SwapTest {
  private final Semaphore swapped = new Semaphore(0);
  private final Map<String, byte[]> clusters = new ConcurrentHashMap<>();
  private volatile boolean broken;
  private CountedStore stored;

  private final SwapStore inMemory =
      new SwapStore() {
        @Override
        public void put(String key, byte[] cluster) throws IOException {
          check();
          clusters.put(key, cluster);
        }

        @Override
        public byte[] get(String key) throws IOException {
          check();
          return clusters.get(key);
        }

        @Override
        public void drop(String key) {
          clusters.remove(key);
        }

        private void check() throws IOException {
          if (broken) {
            throw new IOException("unplugged");
          }
        }
      };

  private void open(SwapStore swapStore) {
    Policy policy =
        Policy.none()
            .withAction("tell", (context, arguments) -> swapped.release())
            .withRule(PolicyRule.named("swap").on("pressure").then("swap-out", "100").then("tell"));
    stored = new CountedStore();
    stored.store.write(
        ws ->
            ws.setRoot(
                "lobby",
                new Room(
                    "Lobby",
                    Stream.generate(() -> new Room("Door", new Room("Closet")))
                        .limit(50)
                        .toArray(Room[]::new))));
    stored.reopen(Options.defaults().withPolicy(policy).withSwapStore(swapStore));
  }

  @AfterEach
  void close() {
    stored.close();
    assertThat(clusters).isEmpty();
  }

  /** A workspace carries out the order at its next call. */
  private void swapOut(Workspace ws) {
    stored.store.context().fire("pressure");
    swapped.acquireUninterruptibly();
    ws.useFetchPlan(FetchPlan.adaptive());
  }

  private static WeakReference<String> rename(Room room) {
    room.name = "Renamed".repeat(100);
    return new WeakReference<>(room.name);
  }

  private static void assertCollected(WeakReference<?> reference) {
    for (int i = 0; i < 20 && !reference.refersTo(null); i++) {
      System.gc();
    }
    assertThat(reference.refersTo(null)).as("has left the heap").isTrue();
  }

  private List<String> afresh(Function<Room, List<String>> reader) {
    stored.reopen();
    return stored.store.read(ws -> reader.apply(lobby(ws)));
  }

  private void changeSwapTwiceAndCommit() {
    try (Workspace ws = stored.store.workspace()) {
      List<Room> doors = List.copyOf(lobby(ws).doors);
      WeakReference<String> name = rename(doors.get(0));
      doors.get(0).doors.add(doors.get(1));
      WeakReference<Object> list = new WeakReference<>(doors.get(0).doors);
      List<Room> kept = doors.get(1).doors;
      kept.clear();
      doors.get(2).doors.add(new Room("New"));
      swapOut(ws);
      assertCollected(name);
      assertCollected(list);
      assertThat(stored.store.context().number("swap.bytes")).isPositive();

      kept.add(doors.get(3));
      doors.get(0).visits++;
      swapOut(ws);
      assertThat(doors.get(1).doors).isSameAs(kept);
      ws.commit();
    }
    assertThat(
            afresh(
                lobby ->
                    Stream.of(0, 1, 2)
                        .map(lobby.doors::get)
                        .map(it -> it.name.length() + " " + it.visits + " " + it.doorNames())
                        .toList()))
        .containsExactly("700 1 [Closet, Door]", "4 0 [Door]", "4 0 [Closet, New]");
  }

  @Test
  void changedObjectsComeBackFromADirectory(@TempDir Path directory) {
    open(SwapStore.directory(directory.resolve("swap")));
    changeSwapTwiceAndCommit();
    assertThat(directory.resolve("swap")).isEmptyDirectory();
  }

  @Test
  void changedObjectsComeBackFromAnHttpServer() throws IOException {
    HttpServer server =
        HttpServer.create(new InetSocketAddress(InetAddress.getLoopbackAddress(), 0), 0);
    server.createContext(
        "/swap/",
        exchange -> {
          String key = exchange.getRequestURI().getPath();
          byte[] answer =
              switch (exchange.getRequestMethod()) {
                case "PUT" -> clusters.put(key, exchange.getRequestBody().readAllBytes());
                case "DELETE" -> clusters.remove(key);
                default -> clusters.get(key);
              };
          exchange.sendResponseHeaders(200, answer == null ? -1 : answer.length);
          exchange.getResponseBody().write(answer == null ? new byte[0] : answer);
          exchange.close();
        });
    server.start();
    try {
      open(
          SwapStore.http(
              URI.create("http://127.0.0.1:" + server.getAddress().getPort() + "/swap")));
      changeSwapTwiceAndCommit();
    } finally {
      server.stop(0);
    }
  }

  @Test
  void unchangedObjectsComeBackWithoutAFetchUnlessTheyHaveChanged() {
    open(inMemory);
    try (Workspace ws = stored.store.workspace()) {
      List<Room> doors = List.copyOf(lobby(ws).doors);
      doors.forEach(Room::doorNames);
      WeakReference<String> name = new WeakReference<>(doors.get(0).name);
      swapOut(ws);
      assertCollected(name);
      stored.engine.commit(
          ChangeSet.builder()
              .update(
                  Update.of(ws.idOf(doors.get(1)).orElseThrow(), Condition.ALWAYS)
                      .withSet("name", Value.of("Gate")))
              .build());
      ws.refresh();
      stored.fetches.set(0);
      assertThat(lobby(ws).doors.get(0))
          .isSameAs(doors.get(0))
          .extracting(Room::doorNames)
          .isEqualTo(List.of("Closet"));
      assertThat(stored.fetches).hasValue(0);
      assertThat(doors.get(1).name).isEqualTo("Gate");
    }
  }

  @Test
  void aSwapStoreThatFailsLosesNoChange() {
    open(inMemory);
    try (Workspace ws = stored.store.workspace()) {
      Room lobby = lobby(ws);
      lobby.name = "Hall";
      broken = true;
      swapOut(ws);
      assertThat(lobby.name).isEqualTo("Hall");
      broken = false;
      swapOut(ws);
      broken = true;
      assertThatThrownBy(ws::commit)
          .isInstanceOf(UnavailableException.class)
          .hasMessageContaining("unplugged");
      broken = false;
      ws.commit();
    }
    assertThat(afresh(lobby -> List.of(lobby.name))).containsExactly("Hall");
  }

  @Test
  void aRollbackTakesBackWhatIsSwappedOut() {
    open(inMemory);
    try (Workspace ws = stored.store.workspace()) {
      Room lobby = lobby(ws);
      List<Room> doors = lobby.doors;
      lobby.name = "Hall";
      doors.clear();
      swapOut(ws);
      broken = true;
      ws.rollback();
      assertThat(lobby.name).isEqualTo("Lobby");
      assertThat(doors).hasSize(50);
    }
  }

  @Test
  void aSwapInTheMiddleOfAChangeToAListLosesNoneOfIt() {
    open(inMemory);
    try (Workspace ws = stored.store.workspace()) {
      lobby(ws)
          .doors
          .removeIf(
              door -> {
                if (clusters.isEmpty()) {
                  swapOut(ws);
                }
                return true;
              });
      assertThat(clusters).isNotEmpty();
      System.gc();
      ws.commit();
    }
    assertThat(afresh(Room::doorNames)).isEmpty();
  }

  @Persistent
  static class Friend {
    String key;
    int visits;
    Set<Friend> friends = new LinkedHashSet<>();

    @Override
    public boolean equals(Object other) {
      return other instanceof Friend member && member.key.equals(key);
    }

    @Override
    public int hashCode() {
      return key.hashCode();
    }
  }

  @Test
  void objectsThatAHashCodeBringsBackDuringTheCommitAreStoredToo() {
    open(inMemory);
    Friend club = new Friend();
    for (String key : List.of("a", "b", "c")) {
      Friend member = new Friend();
      member.key = key;
      club.friends.add(member);
    }
    stored.store.write(ws -> ws.setRoot("club", club));

    stored.store.write(
        ws -> {
          List<Friend> members = List.copyOf(club.friends);
          Set<Friend> fewer = new LinkedHashSet<>(members.subList(0, 2));
          members.forEach(member -> member.visits++);
          swapOut(ws);
          club.friends = fewer;
        });

    stored.reopen();
    Friend loaded = stored.store.read(ws -> ws.root("club", Friend.class));
    assertThat(loaded.friends).map(member -> member.visits).containsExactly(1, 1);
  }
}
