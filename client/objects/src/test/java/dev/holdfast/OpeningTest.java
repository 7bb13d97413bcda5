package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/** What goes wrong when an embedded store is opened. */
class OpeningTest {
  @TempDir Path directory;

  @Test
  void aDirectoryInUseIsRefusedAndItsStoreGoesOn() {
    try (Holdfast store = Holdfast.open(directory)) {
      assertThatThrownBy(() -> Holdfast.open(directory))
          .isInstanceOf(HoldfastException.class)
          .hasMessageContainingAll(directory.toString(), "already open");
      store.write(ws -> ws.setRoot("text", "kept"));
    }
    try (Holdfast store = Holdfast.open(directory)) {
      assertThat(store.<String>read(ws -> ws.root("text", String.class))).isEqualTo("kept");
    }
  }

  @Test
  void aFileIsRefusedAndLeftAlone() throws IOException {
    Path file = Files.writeString(directory.resolve("file"), "text");
    assertThatThrownBy(() -> Holdfast.open(file))
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining(file.toString());
    assertThat(file).hasContent("text");
  }
}
