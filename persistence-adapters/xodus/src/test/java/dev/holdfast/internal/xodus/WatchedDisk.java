package dev.holdfast.internal.xodus;

import java.io.IOException;
import java.io.RandomAccessFile;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.Set;
import java.util.stream.Collectors;
import java.util.stream.Stream;

/** A disk that knows what a power cut would leave, and fails when told to. */
final class WatchedDisk extends DiskCalls {
  private final Map<Path, Long> syncedLengths = new HashMap<>();
  private Set<Path> syncedNames = Set.of();
  private Runnable beforeCall = () -> {};
  private long calls;
  private long failingCall = -1;
  private boolean failNextSync;
  private boolean full;

  /** Fails the nth write or sync from now; the next is 1. */
  synchronized void failCall(long nth) {
    failingCall = calls + nth;
  }

  synchronized boolean hasFailurePending() {
    return failingCall > calls;
  }

  synchronized void failNextSync() {
    failNextSync = true;
  }

  synchronized void fill() {
    full = true;
  }

  synchronized void heal() {
    full = false;
    failingCall = -1;
  }

  synchronized void beforeEachCall(Runnable hook) {
    beforeCall = hook;
  }

  /** Copies what is sure to outlast a power cut: synced bytes, under synced names. */
  synchronized Path afterPowerCut(Path parent) {
    try {
      Path copy = Files.createTempDirectory(parent, "cut");
      for (Path file : syncedNames) {
        if (Files.isRegularFile(file) && !file.toString().endsWith(".lck")) {
          byte[] bytes = Files.readAllBytes(file);
          long kept =
              file.toString().endsWith(".xd") ? syncedLengths.getOrDefault(file, 0L) : bytes.length;
          Files.write(
              copy.resolve(file.getFileName()),
              Arrays.copyOf(bytes, (int) Math.min(kept, bytes.length)));
        }
      }
      return copy;
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  synchronized void write(RandomAccessFile file, byte[] bytes, int offset, int length)
      throws IOException {
    if (fails() || full) {
      super.write(file, bytes, offset, length / 2);
      throw new IOException(full ? "No space left on device" : "Input/output error");
    }
    super.write(file, bytes, offset, length);
  }

  @Override
  synchronized void sync(Path path, FileChannel channel) throws IOException {
    if (fails() || failNextSync) {
      failNextSync = false;
      throw new IOException("Input/output error");
    }
    syncedLengths.put(path, channel.size());
  }

  @Override
  synchronized void syncDirectory(Path directory) throws IOException {
    if (fails()) {
      throw new IOException("Input/output error");
    }
    try (Stream<Path> files = Files.list(directory)) {
      syncedNames = files.collect(Collectors.toSet());
    }
  }

  private boolean fails() {
    beforeCall.run();
    return ++calls == failingCall;
  }
}
