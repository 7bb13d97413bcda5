package dev.holdfast.internal.xodus;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.Arrays;
import java.util.HashMap;
import java.util.Map;
import java.util.stream.Collectors;
import java.util.zip.CRC32C;

/**
 * A file beside the log that says how far the log is known to be synced, and how many dead bytes
 * each log file holds. The metadata may lag behind, and losing it loses no data. Not thread-safe.
 *
 * <p>The file holds the synced address (8 bytes), an address (8) and a count (4) for each log file,
 * and a CRC-32C (4).
 */
final class LogMetadata {
  static final String FILE_NAME = "ledger";

  private static final int ROW_BYTES = Long.BYTES + Integer.BYTES;
  private static final int FRAME_BYTES = Long.BYTES + Integer.BYTES;
  private static final System.Logger LOG = System.getLogger(LogMetadata.class.getName());

  private final Path path;
  private final DiskCalls disk;
  private final Map<Long, Integer> deadBytes = new HashMap<>();
  private long syncedEnd;

  private LogMetadata(Path path, DiskCalls disk) {
    this.path = path;
    this.disk = disk;
  }

  /** Without usable metadata every existing file counts as dead, so compaction will visit each. */
  static LogMetadata read(Path directory, DiskCalls disk, LogWriter log) throws IOException {
    LogMetadata metadata = new LogMetadata(directory.resolve(FILE_NAME), disk);
    if (!metadata.load()) {
      log.reader().getBlocks().forEach(file -> metadata.addDead(file.getAddress(), file.length()));
    }
    return metadata;
  }

  long syncedEnd() {
    return syncedEnd;
  }

  long deadBytes(long file) {
    return deadBytes.getOrDefault(file, 0);
  }

  void addDead(long file, long bytes) {
    deadBytes.put(file, (int) Math.min(deadBytes(file) + bytes, XodusDatabase.FILE_BYTES));
  }

  /** Saves the counts of these files and forgets the rest. A failure leaves old metadata. */
  void save(long end, long[] files) {
    syncedEnd = end;
    deadBytes.keySet().retainAll(Arrays.stream(files).boxed().collect(Collectors.toSet()));
    ByteBuffer out = ByteBuffer.allocate(FRAME_BYTES + ROW_BYTES * deadBytes.size()).putLong(end);
    deadBytes.forEach((file, bytes) -> out.putLong(file).putInt(bytes));
    out.putInt(checksum(out.array()));
    try {
      disk.replace(path, out.array());
    } catch (IOException e) {
      LOG.log(System.Logger.Level.DEBUG, () -> "cannot write " + path, e);
    }
  }

  private boolean load() throws IOException {
    byte[] bytes;
    try {
      bytes = Files.readAllBytes(path);
    } catch (NoSuchFileException e) {
      return false;
    }
    ByteBuffer in = ByteBuffer.wrap(bytes);
    if (bytes.length < FRAME_BYTES || in.getInt(bytes.length - Integer.BYTES) != checksum(bytes)) {
      return false;
    }
    syncedEnd = in.getLong();
    while (in.remaining() > ROW_BYTES) {
      deadBytes.put(in.getLong(), in.getInt());
    }
    return true;
  }

  private static int checksum(byte[] content) {
    CRC32C crc = new CRC32C();
    crc.update(content, 0, content.length - Integer.BYTES);
    return (int) crc.getValue();
  }
}
