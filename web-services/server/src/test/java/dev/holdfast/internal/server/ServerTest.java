package dev.holdfast.internal.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.hosting.ServiceUse;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

class ServerTest {
  @TempDir Path data;

  @Test
  void secondServerIsTurnedAwayUntilTheFirstStops() {
    ServiceName name = new ServiceName("campus");
    try (Server first = start(data)) {
      first.services.create(name, null, null);

      assertThatThrownBy(() -> start(data.resolve("services/..")))
          .isInstanceOf(StartException.class)
          .hasMessageStartingWith("another Holdfast server is using " + data)
          .hasNoCause();
    }
    try (Server second = start(data);
        ServiceUse use = second.services.borrow(name)) {
      assertThat(use.store().info().objects()).isZero();
    }
  }

  @Test
  void honoursALockTakenByOtherCodeAndWritesNothing() throws IOException {
    try (FileChannel channel =
        FileChannel.open(
            data.resolve("lock"), StandardOpenOption.CREATE, StandardOpenOption.WRITE)) {
      channel.lock();

      assertThatThrownBy(() -> start(data)).hasMessageStartingWith("another Holdfast server");
    }
    assertThat(data.toFile().list()).containsExactly("lock");
    start(data).close();
  }

  @Test
  void newerFormatIsRefusedUntouchedAndTheLockIsReleased() throws IOException {
    Path catalog = Files.writeString(data.resolve("catalog.json"), "{\"format\": 2}");

    assertThatThrownBy(() -> start(data))
        .isInstanceOf(StartException.class)
        .hasMessageContaining("format 2");

    assertThat(catalog).hasContent("{\"format\": 2}");
    assertThat(data.toFile().list()).containsExactlyInAnyOrder("catalog.json", "lock");
    Files.delete(catalog);
    start(data).close();
  }

  @Test
  void saysSoWhenTheDataDirectoryIsAFile() throws IOException {
    Path file = Files.writeString(data.resolve("file"), "");

    assertThatThrownBy(() -> start(file))
        .isInstanceOf(StartException.class)
        .hasMessageStartingWith("cannot use the data directory " + file)
        .hasMessageEndingWith("a file is in the way");
  }

  private static Server start(Path directory) {
    return Server.start(
        new Settings(new Properties(), Map.of("HOLDFAST_DATA", directory.toString())));
  }
}
