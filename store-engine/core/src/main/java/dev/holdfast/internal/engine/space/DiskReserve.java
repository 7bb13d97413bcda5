package dev.holdfast.internal.engine.space;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageState;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.File;
import java.io.FileOutputStream;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.file.Path;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.SplittableRandom;
import java.util.function.LongSupplier;
import java.util.function.Supplier;

/**
 * A file that holds some disk space, and gives it up when the disk is full. The file is written
 * again once there is room. Thread-safe.
 */
public final class DiskReserve {
  private static final System.Logger LOG = System.getLogger(DiskReserve.class.getName());
  private static final String FILE_NAME = "reserve";
  private static final long MOST_BYTES = 16 << 20;
  private static final int BLOCK_BYTES = 64 << 10;
  private static final Duration LOOK_INTERVAL = Duration.ofMillis(100);

  /** After a failed write the free space may be no guide, as under a quota. */
  private static final Duration PAUSE_AFTER_FAILURE = Duration.ofSeconds(1);

  private final Path file;
  private final long bytes;
  private final long neededBelowBytes;
  private final LongSupplier usableBytes;
  private final InstantSource clock;
  private volatile Instant nextLook = Instant.MIN;
  private volatile boolean spent;
  private boolean held;

  /** The file is written only once the disk has less than {@code neededBelowBytes} free. */
  public DiskReserve(
      Path directory,
      long bytes,
      long neededBelowBytes,
      LongSupplier usableBytes,
      InstantSource clock) {
    this.file = directory.resolve(FILE_NAME);
    this.bytes = bytes;
    this.neededBelowBytes = neededBelowBytes;
    this.usableBytes = usableBytes;
    this.clock = clock;
    this.held = file.toFile().length() >= bytes;
  }

  /** Returns the reserve for a directory that exists. */
  public static DiskReserve in(Path directory, long neededBelowBytes) {
    File disk = directory.toFile();
    return new DiskReserve(
        directory,
        Math.min(MOST_BYTES, disk.getTotalSpace() / 16),
        neededBelowBytes,
        // Some file systems tell no sizes.
        () -> disk.getTotalSpace() == 0 ? Long.MAX_VALUE : disk.getUsableSpace(),
        InstantSource.system());
  }

  /** Whether the disk is full, except for the space that the file held. */
  public boolean isSpent() {
    Instant now = clock.instant();
    if (!now.isBefore(nextLook) || now.plus(PAUSE_AFTER_FAILURE).isBefore(nextLook)) {
      look(now);
    }
    return spent;
  }

  /** Frees the last part too, which is kept back so that a store can still be deleted. */
  public synchronized void spendAll() {
    spend();
    shrinkTo(0);
  }

  /** Wraps a storage on this disk, so that it reports the reserve's state and draws on it. */
  public PersistenceManager guard(PersistenceManager storage) {
    return new ForwardingStorage(storage) {
      @Override
      public void write(WriteBatch batch) {
        spendingIfFull(
            () -> {
              super.write(batch);
              return true;
            });
      }

      @Override
      public boolean compact() {
        return spendingIfFull(super::compact);
      }

      @Override
      public StorageState state() {
        return isSpent() ? StorageState.ON_RESERVE : super.state();
      }
    };
  }

  private <T> T spendingIfFull(Supplier<T> writing) {
    try {
      return writing.get();
    } catch (StoreException e) {
      if (e.code() == ErrorCode.STORAGE_FULL) {
        spend();
      }
      throw e;
    }
  }

  private synchronized void look(Instant now) {
    nextLook = now.plus(LOOK_INTERVAL);
    long usable = usableBytes.getAsLong();
    // With the margin, writing the file does not fill the disk again at once.
    if (usable < (held ? bytes / 64 : bytes + bytes / 4)) {
      spend();
    } else if (!held && (spent || usable < neededBelowBytes)) {
      fill();
    }
  }

  private synchronized void spend() {
    if (!spent) {
      LOG.log(System.Logger.Level.WARNING, "the disk of " + file + " is full; it is on reserve");
    }
    spent = true;
    shrinkTo(bytes / 32);
  }

  private void shrinkTo(long keptBytes) {
    held = false;
    nextLook = clock.instant().plus(PAUSE_AFTER_FAILURE);
    if (file.toFile().length() > keptBytes) {
      try (RandomAccessFile open = new RandomAccessFile(file.toFile(), "rw")) {
        open.setLength(keptBytes);
      } catch (IOException e) {
        LOG.log(System.Logger.Level.WARNING, "cannot shorten " + file + ": " + e);
      }
    }
  }

  private void fill() {
    // The bytes are random, since a file system may compress them.
    SplittableRandom random = new SplittableRandom();
    byte[] block = new byte[BLOCK_BYTES];
    try (FileOutputStream out = new FileOutputStream(file.toFile())) {
      for (long written = 0; written < bytes; written += block.length) {
        random.nextBytes(block);
        out.write(block);
      }
      out.getFD().sync();
      held = true;
      spent = false;
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, "cannot write " + file, e);
      shrinkTo(bytes / 32);
    }
  }
}
