package dev.holdfast.internal.relational;

import dev.holdfast.internal.relational.h2.H2FileSystem;
import dev.holdfast.internal.relational.h2.UninterruptibleFile;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.TreeSet;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicInteger;
import java.util.function.LongPredicate;
import java.util.random.RandomGenerator;
import org.h2.store.fs.FilePath;

/** Stands under the H2 file in one directory: it fails, fills up, and remembers what is synced. */
final class WatchedDisk implements AutoCloseable {
  private static final int BLOCK_BYTES = 4_096;

  /** H2 makes file systems by reflection, so they can find their disk only by its directory. */
  private static final Map<Path, WatchedDisk> BY_DIRECTORY = new ConcurrentHashMap<>();

  static {
    FilePath.register(new FileSystem());
  }

  private final Path directory;
  private final Map<Long, byte[]> unsynced = new HashMap<>();
  private byte[] synced = new byte[0];
  private Runnable beforeSync;
  private int syncsUntilFailure = -1;
  private final AtomicInteger readsUntilFailure = new AtomicInteger();
  private volatile long capacityBytes = Long.MAX_VALUE;

  WatchedDisk(Path directory) {
    this.directory = directory;
    BY_DIRECTORY.put(directory, this);
  }

  H2Storage open() {
    return H2Storage.open(directory, path -> "holdfastWatched:" + path);
  }

  /** Fails a coming sync; 1 is the next. */
  synchronized void failSync(int number) {
    syncsUntilFailure = number;
  }

  /** Fails a coming read; 1 is the next, and 0 none. Returns whether the last one was reached. */
  boolean failRead(int number) {
    return readsUntilFailure.getAndSet(number) <= 0;
  }

  /** Refuses writes that reach beyond this point of the file. */
  void limitTo(long bytes) {
    capacityBytes = bytes;
  }

  /** From now on keeps track of what is synced, and calls this before each sync. */
  synchronized void beforeEachSync(Runnable action) throws IOException {
    Path file = directory.resolve("store.mv.db");
    synced = Files.exists(file) ? Files.readAllBytes(file) : new byte[0];
    beforeSync = action;
  }

  /** The file after a power cut now: what is synced, and a random few of the other blocks. */
  synchronized byte[] afterPowerCut(RandomGenerator random) {
    return withUnsynced(position -> random.nextInt(4) > 0);
  }

  /** The file if all that is not synced were lost. */
  synchronized byte[] synced() {
    return synced;
  }

  @Override
  public void close() {
    BY_DIRECTORY.remove(directory);
  }

  private byte[] withUnsynced(LongPredicate kept) {
    byte[] image = synced.clone();
    for (long position : new TreeSet<>(unsynced.keySet()).descendingSet()) {
      if (kept.test(position)) {
        if (image.length < position + BLOCK_BYTES) {
          image = Arrays.copyOf(image, (int) position + BLOCK_BYTES);
        }
        System.arraycopy(unsynced.get(position), 0, image, (int) position, BLOCK_BYTES);
      }
    }
    return image;
  }

  private final class WatchedFile extends UninterruptibleFile {
    WatchedFile(Path path, String mode) throws IOException {
      super(path, mode);
    }

    @Override
    public int read(long position, byte[] bytes, int offset, int length) throws IOException {
      if (readsUntilFailure.decrementAndGet() == 0) {
        throw new IOException("Input/output error");
      }
      return super.read(position, bytes, offset, length);
    }

    @Override
    public void write(long position, byte[] bytes, int offset, int length) throws IOException {
      if (position + length > capacityBytes) {
        throw new IOException("No space left on device");
      }
      super.write(position, bytes, offset, length);
      synchronized (WatchedDisk.this) {
        for (int done = 0; beforeSync != null && done < length; done += BLOCK_BYTES) {
          unsynced.put(
              position + done,
              Arrays.copyOfRange(bytes, offset + done, offset + done + BLOCK_BYTES));
        }
      }
    }

    @Override
    public void sync() throws IOException {
      synchronized (WatchedDisk.this) {
        if (--syncsUntilFailure == 0) {
          // As on Linux: readers still see the blocks, but no later sync stores them.
          unsynced.clear();
          throw new IOException("Input/output error");
        }
        if (beforeSync != null) {
          beforeSync.run();
          synced = Arrays.copyOf(withUnsynced(position -> true), (int) size());
          unsynced.clear();
        }
      }
    }
  }

  public static final class FileSystem extends H2FileSystem {
    @Override
    public String getScheme() {
      return "holdfastWatched";
    }

    @Override
    public UninterruptibleFile openFile(Path path, String mode) throws IOException {
      return BY_DIRECTORY.get(path.getParent()).new WatchedFile(path, mode);
    }
  }
}
