package dev.holdfast.internal.xodus;

import static dev.holdfast.internal.conformance.StorageModel.bytes;
import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.conformance.ChildJvm;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** A power cut may keep any of the blocks that were not yet synced, and leave zeros for others. */
class TornWriteTest {
  private static final int BLOCK = 4096;
  private static final int PAGE = 16 << 10;

  private final TearingDisk disk = new TearingDisk();
  @TempDir Path directory;
  @TempDir Path copies;

  @Test
  void storeWhoseCreationWasTornOpensEmpty() {
    disk.check = survivor -> assertThat(survivor.readEntry("key")).isNull();
    XodusStorage.open(directory, disk).close();
    assertThat(disk.tears).isPositive();
  }

  @ParameterizedTest
  @ValueSource(ints = {300, 3000, 5000, 30_000})
  void tornOverwriteLeavesTheOldValueOrTheNew(int length) {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      storage.write(entry(0, length));
      for (int version = 1; version <= 4; version++) {
        overwriteTorn(storage, version, length);
      }
    }
  }

  @Test
  void tornOverwriteThatStartsANewFileLeavesTheOldValueOrTheNew() {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      storage.write(entry(0, 9000).putRecord(1, bytes(1, XodusDatabase.FILE_BYTES - 15_000)));
      assertThat(storage.sizeBytes()).isLessThan(XodusDatabase.FILE_BYTES);
      overwriteTorn(storage, 1, 9000);
      assertThat(storage.sizeBytes()).isGreaterThan(XodusDatabase.FILE_BYTES);
    }
  }

  @Test
  void tornOverwriteThatEndsWithAPageLeavesTheOldValueOrTheNew() {
    int length = 15_000;
    // Twice, since a longer value also takes longer numbers to describe.
    int guess = length - overshoot(length, length);
    int exact = guess - overshoot(length, guess);
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      storage.write(entry(0, length));
      disk.check =
          survivor -> assertThat(survivor.readEntry("key")).isIn(bytes(0, length), bytes(1, exact));
      storage.write(entry(1, exact));
      assertThat(storage.sizeBytes()).isEqualTo(2 * PAGE);
      assertThat(disk.tears).isPositive();
    }
  }

  @Test
  void tornEndIsDroppedByTheFirstOpeningInAProcess() throws IOException {
    try (XodusStorage storage = XodusStorage.open(directory, disk)) {
      storage.write(entry(0, 90));
    }
    Path log = directory.resolve("00000000000.xd");
    byte[] whole = Files.readAllBytes(log);
    Files.write(log, Arrays.copyOf(whole, whole.length + BLOCK));
    try (ChildJvm child = ChildJvm.start(OpeningTest.Opener.class, directory.toString())) {
      assertThat(child.remainingLines()).endsWith("opened");
    }
    assertThat(log).hasBinaryContent(whole);
  }

  private int overshoot(int first, int second) {
    try (XodusStorage trial = XodusStorage.open(copies.resolve("t" + second), new WatchedDisk())) {
      trial.write(entry(0, first));
      trial.write(entry(1, second));
      return (int) trial.sizeBytes() - 2 * PAGE;
    }
  }

  private void overwriteTorn(XodusStorage storage, int version, int length) {
    int before = disk.tears;
    disk.check =
        survivor ->
            assertThat(survivor.readEntry("key"))
                .isIn(bytes(version - 1, length), bytes(version, length));
    storage.write(entry(version, length));
    assertThat(disk.tears).isGreaterThan(before);
  }

  private static WriteBatch entry(int version, int length) {
    return new WriteBatch().putEntry("key", bytes(version, length));
  }

  /** Before each sync of the log, tears what is not yet synced in many ways and opens each. */
  private final class TearingDisk extends DiskCalls {
    private final Map<Path, Integer> syncedLengths = new HashMap<>();
    Consumer<XodusStorage> check;
    int tears;

    @Override
    void sync(Path path, FileChannel channel) throws IOException {
      if (!path.toString().endsWith(".xd")) {
        return;
      }
      int end = (int) channel.size();
      int start = syncedLengths.getOrDefault(path, 0);
      syncedLengths.put(path, end);
      if (check == null || start == end) {
        return;
      }
      byte[] whole = Files.readAllBytes(path);
      for (int from = start; from < end; ) {
        int to = Math.min(end, (from / BLOCK + 1) * BLOCK);
        openWith(path, zeroed(whole, from, to));
        openWith(path, zeroed(whole, from, end));
        openWith(path, Arrays.copyOf(whole, from));
        from = to;
      }
      for (int length = start + 1; length < Math.min(start + 12, end); length++) {
        openWith(path, Arrays.copyOf(whole, length));
      }
    }

    @Override
    void syncDirectory(Path path) {}

    private void openWith(Path log, byte[] content) throws IOException {
      Path copy = Files.createTempDirectory(copies, "torn");
      try (Stream<Path> files = Files.list(directory)) {
        for (Path file : files.filter(each -> !each.toString().endsWith(".lck")).toList()) {
          Files.copy(file, copy.resolve(file.getFileName()));
        }
      }
      Files.write(copy.resolve(log.getFileName()), content);
      try (XodusStorage survivor = XodusStorage.open(copy, new WatchedDisk())) {
        check.accept(survivor);
        survivor.write(new WriteBatch().putEntry("later", bytes(1, 9)));
      }
      tears++;
    }

    private static byte[] zeroed(byte[] whole, int from, int to) {
      byte[] torn = whole.clone();
      Arrays.fill(torn, from, to, (byte) 0);
      return torn;
    }
  }
}
