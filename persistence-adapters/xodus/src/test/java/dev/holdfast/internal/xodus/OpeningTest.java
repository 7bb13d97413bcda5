package dev.holdfast.internal.xodus;

import static dev.holdfast.internal.conformance.StorageModel.bytes;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.conformance.ChildJvm;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.ByteBuffer;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Supplier;
import java.util.logging.Handler;
import java.util.logging.Logger;
import java.util.logging.SimpleFormatter;
import java.util.logging.StreamHandler;
import java.util.stream.Stream;
import jetbrains.exodus.env.Environment;
import jetbrains.exodus.env.Environments;
import jetbrains.exodus.env.StoreConfig;
import jetbrains.exodus.util.DeferredIO;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class OpeningTest {
  private static final String FIRST_LOG_FILE = "00000000000.xd";

  @TempDir Path directory;

  @Test
  void secondOpeningIsRefusedInThisProcessAndStillInAnother() throws IOException {
    try (XodusStorage storage = XodusStorage.open(directory)) {
      assertThatThrownBy(() -> XodusStorage.open(directory))
          .isInstanceOf(StorageException.class)
          .hasMessageContaining("already open in this process");
      try (ChildJvm child = ChildJvm.start(Opener.class, directory.toString())) {
        assertThat(child.remainingLines()).last().asString().contains("in use by another process");
      }
      storage.write(new WriteBatch().putEntry("key", bytes(1, 9)));
    }
    try (XodusStorage storage = XodusStorage.open(directory)) {
      assertThat(storage.readEntry("key")).isEqualTo(bytes(1, 9));
    }
  }

  @Test
  void newerLayoutIsRefusedUntouched() throws IOException {
    Files.writeString(directory.resolve("layout"), "holdfast-xodus 3\n");
    Files.write(directory.resolve(FIRST_LOG_FILE), bytes(1, 99));
    assertRefusedUntouched("has layout 3, and this Holdfast reads up to 2");
  }

  @Test
  void foreignXodusFilesAreRefusedUntouched() throws IOException {
    Files.write(directory.resolve(FIRST_LOG_FILE), bytes(1, 99));
    assertRefusedUntouched("no layout file");
  }

  @Test
  void fileInPlaceOfTheDirectoryIsRefused() throws IOException {
    Path file = Files.createFile(directory.resolve("file"));
    assertThatThrownBy(() -> XodusStorage.open(file)).hasMessageContaining("needs a directory");
  }

  @ParameterizedTest
  @ValueSource(strings = {"cut", "overwritten", "deleted"})
  void damagedEndOfTheLogIsRefusedRatherThanDropped(String damage) throws IOException {
    writeEntries();
    Path log = directory.resolve(FIRST_LOG_FILE);
    try (RandomAccessFile file = new RandomAccessFile(log.toFile(), "rw")) {
      if (damage.equals("cut")) {
        file.setLength(file.length() / 2);
      } else {
        file.seek(file.length() / 2);
        file.write(new byte[(int) file.length() / 2]);
      }
    }
    if (damage.equals("deleted")) {
      Files.delete(log);
    }
    assertRefusedUntouched("is damaged");
    Files.delete(directory.resolve(LogMetadata.FILE_NAME));
    try (XodusStorage storage = XodusStorage.open(directory)) {
      assertThat(storage.readEntry("key0"))
          .isEqualTo(damage.equals("deleted") ? null : bytes(0, 90));
    }
  }

  @Test
  void unfinishedWriteAtTheEndOfTheLogIsDroppedWhereverItStopped() throws IOException {
    writeEntries();
    Path log = directory.resolve(FIRST_LOG_FILE);
    byte[] ledger = Files.readAllBytes(directory.resolve(LogMetadata.FILE_NAME));
    int synced = (int) Files.size(log);
    try (XodusStorage storage = XodusStorage.open(directory)) {
      storage.write(new WriteBatch().deleteEntry("key9").putRecord(1, bytes(1, 9)));
    }
    byte[] whole = Files.readAllBytes(log);
    for (int length = synced; length < whole.length; length++) {
      Files.write(log, Arrays.copyOf(whole, length));
      Files.write(directory.resolve(LogMetadata.FILE_NAME), ledger);
      try (XodusStorage storage = XodusStorage.open(directory, new WatchedDisk())) {
        assertThat(storage.readEntry("key9")).as("cut at %d", length).isEqualTo(bytes(9, 90));
      }
    }
  }

  @Test
  void batchOutsideTheContractIsRefusedBeforeAnythingIsWritten() {
    try (XodusStorage storage = XodusStorage.open(directory)) {
      long size = storage.sizeBytes();
      for (WriteBatch batch :
          List.of(
              new WriteBatch().putRecord(-1, bytes(1, 9)),
              new WriteBatch().putRecord(1, new byte[0]),
              new WriteBatch().putEntry("", bytes(1, 9)),
              new WriteBatch().putEntry("é", bytes(1, 9)))) {
        assertThatThrownBy(() -> storage.write(batch)).isInstanceOf(IllegalArgumentException.class);
      }
      assertThat(storage.sizeBytes()).isEqualTo(size);
    }
  }

  @Test
  void theLastStoreToCloseEndsTheThreads() throws IOException {
    try (ChildJvm child = ChildJvm.start(ThreadCounter.class, directory.toString())) {
      assertThat(child.remainingLines()).endsWith("true", "false", "true", "false");
    }
  }

  @ParameterizedTest
  @ValueSource(strings = {"before", "between", "after"})
  void aProgramMayHaveAnEnvironmentOfItsOwn(String when) throws IOException {
    try (ChildJvm child = ChildJvm.start(Neighbour.class, directory.toString(), when)) {
      assertThat(child.remainingLines()).last().isEqualTo("ours 90, theirs kept, with threads");
    }
  }

  @Test
  void routineWorkLogsNothing() {
    ByteArrayOutputStream logged = new ByteArrayOutputStream();
    Handler handler = new StreamHandler(logged, new SimpleFormatter());
    Logger.getLogger("").addHandler(handler);
    try {
      writeEntries();
    } finally {
      Logger.getLogger("").removeHandler(handler);
    }
    handler.flush();
    assertThat(logged.toString(StandardCharsets.UTF_8)).isEmpty();
  }

  private void writeEntries() {
    try (XodusStorage storage = XodusStorage.open(directory)) {
      for (int i = 0; i < 10; i++) {
        storage.write(new WriteBatch().putEntry("key" + i, bytes(i, 90)));
      }
    }
  }

  private void assertRefusedUntouched(String message) throws IOException {
    Map<Path, ByteBuffer> before = files();
    assertThatThrownBy(() -> XodusStorage.open(directory))
        .isInstanceOf(StorageException.class)
        .hasMessageContaining(message);
    assertThat(files()).isEqualTo(before);
  }

  private Map<Path, ByteBuffer> files() throws IOException {
    Map<Path, ByteBuffer> contents = new TreeMap<>();
    try (Stream<Path> files = Files.list(directory)) {
      for (Path file : files.toList()) {
        contents.put(file, ByteBuffer.wrap(Files.readAllBytes(file)));
      }
    }
    return contents;
  }

  private static List<String> xodusThreads() {
    return Thread.getAllStackTraces().keySet().stream()
        .map(Thread::getName)
        .filter(name -> name.contains("Exodus") || name.contains("JobProcessor"))
        .toList();
  }

  static final class Opener {
    public static void main(String[] arguments) {
      try {
        XodusStorage.open(Path.of(arguments[0])).close();
        System.out.println("opened");
      } catch (StorageException e) {
        System.out.println(e.getMessage());
      }
    }
  }

  static final class ThreadCounter {
    public static void main(String[] arguments) {
      for (int round = 0; round < 2; round++) {
        try (XodusStorage first = XodusStorage.open(Path.of(arguments[0], "first"))) {
          XodusStorage.open(Path.of(arguments[0], "second")).close();
          first.write(new WriteBatch().putEntry("key", bytes(1, 90)));
          System.out.println(!xodusThreads().isEmpty());
        }
        System.out.println(!xodusThreads().isEmpty());
      }
    }
  }

  static final class Neighbour {
    public static void main(String[] arguments) {
      Path ours = Path.of(arguments[0], "ours");
      Supplier<Environment> opener = () -> Environments.newInstance(arguments[0] + "/theirs");
      Environment early = arguments[1].equals("before") ? opener.get() : null;
      try (XodusStorage storage = XodusStorage.open(ours)) {
        early = arguments[1].equals("between") ? opener.get() : early;
        storage.write(new WriteBatch().putEntry("key", bytes(1, 90)));
      }
      try (Environment theirs = early == null ? opener.get() : early) {
        String threads = DeferredIO.getJobProcessor().isFinished() ? "without" : "with";
        theirs.executeInTransaction(
            transaction -> theirs.openStore("kept", StoreConfig.WITHOUT_DUPLICATES, transaction));
        try (XodusStorage storage = XodusStorage.open(ours)) {
          System.out.printf(
              "ours %d, theirs %s, %s threads%n",
              storage.readEntry("key").length,
              theirs.computeInReadonlyTransaction(theirs::getAllStoreNames).get(0),
              threads);
        }
      }
    }
  }
}
