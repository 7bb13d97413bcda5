package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.engine.Engine;
import dev.holdfast.internal.protocol.file.GraphFiles;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.testing.SimulatedStorage;
import dev.holdfast.internal.xodus.XodusStorage;
import dev.holdfast.suite.Room;
import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.concurrent.CompletableFuture;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

@Timeout(120)
class EmbeddedBackupTest {
  @TempDir Path home;

  @ParameterizedTest
  @ValueSource(strings = {"campus.backup", "campus.backup.gz"})
  void aBackupHasWhatWasCommittedWhileAWriteIsOpen(String name) {
    Path file = home.resolve(name);
    try (Holdfast store = campus()) {
      store.write(
          ws -> {
            Room.lobby(ws).name = "Hall";
            CompletableFuture.runAsync(() -> store.backUp(file)).join();
          });
      assertThat(store.verify()).isEmpty();
    }

    Holdfast.restore(file, home.resolve("restored"));

    try (Holdfast store = Holdfast.open(home.resolve("restored"))) {
      assertThat(store.<String>read(ws -> Room.lobby(ws).name)).isEqualTo("Lobby");
      store.write(ws -> Room.lobby(ws).doors.add(new Room("Shed")));
      assertThat(store.<List<String>>read(ws -> Room.lobby(ws).doorNames()))
          .containsExactly("Lab", "Shed");
    }
  }

  @Test
  void aRefusedRestoreLeavesNothingAndReplacesNothing() throws IOException {
    Path file = home.resolve("backup");
    try (Holdfast store = campus()) {
      store.backUp(file);
    }
    assertThatThrownBy(() -> Holdfast.restore(file, home.resolve("campus")))
        .hasMessageContaining("is not empty");
    byte[] whole = Files.readAllBytes(file);
    Files.write(file, Arrays.copyOf(whole, whole.length - 1));

    assertThatThrownBy(() -> Holdfast.restore(file, home.resolve("restored")))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("is cut");

    assertThat(home.toFile().list()).containsExactlyInAnyOrder("backup", "campus");
  }

  @Test
  void aRestoreFillsAnEmptyDirectoryAndDoesNotReplaceIt() throws IOException {
    try (Holdfast store = campus()) {
      store.backUp(home.resolve("backup"));
    }
    Path empty = Files.createDirectory(home.resolve("empty"));
    Object identity = Files.getAttribute(empty, "fileKey");

    Holdfast.restore(home.resolve("backup"), empty);

    assertThat(Files.getAttribute(empty, "fileKey")).isEqualTo(identity);
    try (Holdfast store = Holdfast.open(empty)) {
      assertThat(store.<String>read(ws -> Room.lobby(ws).name)).isEqualTo("Lobby");
    }
  }

  @Test
  void anExportIsAGraphFileThatAServerImports() throws IOException {
    Path file = home.resolve("campus.ndjson");
    try (Holdfast store = campus()) {
      store.export(file);
    }
    Engine server = Engine.open(new SimulatedStorage(), 64);
    try (InputStream in = Files.newInputStream(file)) {
      GraphFiles.importInto(server, in);
    }
    try (Holdfast store = StoreOpener.over(server, Options.defaults())) {
      assertThat(store.<List<String>>read(ws -> Room.lobby(ws).doorNames())).containsExactly("Lab");
    }
  }

  @Test
  void aDamagedStoreIsFoundOutAndSalvaged() {
    long lab;
    try (Holdfast store = campus()) {
      lab = store.read(ws -> ws.idOf(Room.lobby(ws).doors.get(0)).orElseThrow());
    }
    try (XodusStorage storage = XodusStorage.open(home.resolve("campus"))) {
      storage.write(new WriteBatch().putRecord(lab, new byte[9]));
    }
    try (Holdfast store = Holdfast.open(home.resolve("campus"))) {
      assertThat(store.verify()).singleElement().asString().contains("object " + lab);
      assertThatThrownBy(() -> store.backUp(home.resolve("backup")))
          .hasMessageContaining("checksum");
      assertThat(home.resolve("backup")).doesNotExist();
    }

    assertThat(Holdfast.salvage(home.resolve("campus"), home.resolve("saved"))).hasSize(1);

    try (Holdfast store = Holdfast.open(home.resolve("saved"))) {
      assertThat(store.verify()).isEmpty();
      assertThat(store.<String>read(ws -> Room.lobby(ws).name)).isEqualTo("Lobby");
    }
  }

  private Holdfast campus() {
    Holdfast store = Holdfast.open(home.resolve("campus"));
    store.write(ws -> ws.setRoot("lobby", new Room("Lobby", new Room("Lab"))));
    return store;
  }
}
