package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.io.RandomAccessFile;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.Objects;
import jetbrains.exodus.io.AbstractDataWriter;
import jetbrains.exodus.io.Block;
import jetbrains.exodus.io.FileDataReader;
import jetbrains.exodus.io.RemoveBlockType;
import jetbrains.exodus.log.LogUtil;
import org.jspecify.annotations.Nullable;

/**
 * Appends to Xodus's log files. Xodus's own writer stops syncing the directory after the first
 * file, and takes an interrupted sync for a finished one. One thread uses it at a time.
 */
final class LogWriter extends AbstractDataWriter {
  /** More than Xodus's own first commit takes, and less than a log that holds our tables. */
  private static final int EMPTY_LOG_BYTES = 32;

  private final Path directory;
  private final DiskCalls disk;
  private final FileDataReader reader;
  private @Nullable OpenFile current;
  private long position;
  private long syncedPosition;
  private long protectedEnd;
  private volatile @Nullable StorageException failure;

  LogWriter(Path directory, DiskCalls disk) {
    this.directory = directory;
    this.disk = disk;
    this.reader = new FileDataReader(directory.toFile());
  }

  FileDataReader reader() {
    return reader;
  }

  /** The first I/O failure. Xodus may hide it behind the failure of its own rollback. */
  @Nullable StorageException failure() {
    return failure;
  }

  /**
   * Checks that the log reaches this address, and refuses to cut or delete below it from now on. On
   * opening, Xodus takes damage for an unfinished write, and would silently drop the rest of the
   * log.
   */
  void protectUpTo(long address) {
    protectedEnd = address;
    checkKeeps(end());
  }

  /** Drops the log from this address on, last file first so that a crash leaves no gap. */
  void cutAt(long end) {
    List<Block> blocks = blocks();
    Collections.reverse(blocks);
    for (Block block : blocks) {
      if (block.getAddress() >= end) {
        removeBlock(block.getAddress(), RemoveBlockType.Delete);
      } else if (block.getAddress() + block.length() > end) {
        truncateBlock(block.getAddress(), end - block.getAddress());
      }
    }
  }

  /** Drops an end that a power cut tore, which Xodus would misread or refuse to open. */
  void cutTornEnd() throws IOException {
    List<Block> blocks = blocks();
    if (blocks.isEmpty()) {
      return;
    }
    Block last = blocks.get(blocks.size() - 1);
    long end = last.getAddress() + last.length();
    if (end <= EMPTY_LOG_BYTES) {
      cutAt(0);
    } else if (end > protectedEnd && last.length() <= XodusDatabase.FILE_BYTES) {
      long whole =
          last.getAddress() + TornWrites.wholeLength(Files.readAllBytes(path(last.getAddress())));
      // Xodus's first commit was synced before this much was written, so its loss is damage.
      if (whole > 0) {
        cutAt(whole);
      }
    }
  }

  /** Syncs the bytes that a killed process left in the system's cache, before any use. */
  void syncTail() {
    List<Block> blocks = blocks();
    if (!blocks.isEmpty()) {
      Path last = path(blocks.get(blocks.size() - 1).getAddress());
      attempt(
          () -> {
            try (FileChannel channel = FileChannel.open(last, StandardOpenOption.WRITE)) {
              disk.sync(last, channel);
            }
          });
    }
    syncDirectory();
  }

  @Override
  public Block write(byte[] bytes, int offset, int length) {
    OpenFile open = Objects.requireNonNull(current);
    int end = offset + length;
    position += length;
    if (TornWrites.canHide(syncedPosition, position) && TornWrites.mayEndCommit(bytes, end)) {
      // The byte that completes the root must not reach the disk before the rest of the commit.
      attempt(() -> disk.write(open.file(), bytes, offset, length - 1));
      force(open);
      attempt(() -> disk.write(open.file(), bytes, end - 1, 1));
    } else {
      attempt(() -> disk.write(open.file(), bytes, offset, length));
    }
    return open.block();
  }

  @Override
  protected void syncImpl() {
    force(Objects.requireNonNull(current));
    syncedPosition = position;
  }

  @Override
  public void syncDirectory() {
    attempt(() -> disk.syncDirectory(directory));
  }

  @Override
  protected Block openOrCreateBlockImpl(long address, long length) {
    FileDataReader.FileBlock block = new FileDataReader.FileBlock(address, reader);
    attempt(
        () -> {
          RandomAccessFile file = new RandomAccessFile(block, "rw");
          current = new OpenFile(block, file);
          file.seek(length);
        });
    position = length;
    syncedPosition = length;
    return block;
  }

  @Override
  protected void closeImpl() {
    OpenFile open = current;
    current = null;
    if (open != null) {
      attempt(open.file()::close);
    }
  }

  @Override
  public void removeBlock(long address, RemoveBlockType type) {
    checkKeeps(address);
    // A cached handle would keep the file's space in use.
    reader.close();
    attempt(() -> Files.deleteIfExists(path(address)));
  }

  @Override
  public void truncateBlock(long address, long length) {
    checkKeeps(address + length);
    reader.close();
    // Later files must be gone for good first: Xodus refuses a short file that is not the last.
    syncDirectory();
    attempt(
        () -> {
          try (RandomAccessFile file = new RandomAccessFile(path(address).toFile(), "rw")) {
            file.setLength(length);
            disk.sync(path(address), file.getChannel());
          }
        });
  }

  @Override
  protected void clearImpl() {
    throw StorageException.corrupt("refused to erase the log in " + directory, null);
  }

  /** {@link StoreDirectory} holds the lock, also while Xodus is reopened. */
  @Override
  public boolean lock(long timeout) {
    return true;
  }

  @Override
  public boolean release() {
    return true;
  }

  @Override
  public String lockInfo() {
    return directory.toString();
  }

  private void force(OpenFile open) {
    attempt(() -> disk.sync(open.block().toPath(), open.file().getChannel()));
  }

  private long end() {
    return blocks().stream()
        .mapToLong(block -> block.getAddress() + block.length())
        .max()
        .orElse(0);
  }

  private List<Block> blocks() {
    List<Block> blocks = new ArrayList<>();
    reader.getBlocks().forEach(blocks::add);
    return blocks;
  }

  private void checkKeeps(long end) {
    if (end < protectedEnd) {
      throw StorageException.corrupt(
          ("the log in %s is damaged: %d synced bytes at its end are missing or unreadable; restore"
                  + " a backup, or delete the file \"%s\" there to give up the commits in them")
              .formatted(directory, protectedEnd - end, LogMetadata.FILE_NAME),
          null);
    }
  }

  private Path path(long address) {
    return directory.resolve(LogUtil.getLogFilename(address));
  }

  private void attempt(FileAction action) {
    try {
      action.run();
    } catch (IOException e) {
      StorageException fault = DiskCalls.failure(directory, e);
      if (failure == null) {
        failure = fault;
      }
      throw fault;
    }
  }

  private record OpenFile(FileDataReader.FileBlock block, RandomAccessFile file) {}

  private interface FileAction {
    void run() throws IOException;
  }
}
