package dev.holdfast.internal.engine.keys;

import dev.holdfast.internal.engine.format.ScratchMemory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Sorts any number of distinct keys in bounded memory, by way of a temporary file. */
public final class KeySorter implements AutoCloseable {

  private static final int ENTRY_OVERHEAD_BYTES = 64;

  /** Stands in place of the length of a value. */
  private static final long DELETED = 1L << 31;

  private final ScratchMemory spool;
  private final long chunkBytes;
  private final List<KeyEntry> chunk = new ArrayList<>();
  private final List<KeyCursor> spooled = new ArrayList<>();
  private long bytes;

  public KeySorter(Path scratchDirectory, long chunkBytes) {
    this.spool = new ScratchMemory(scratchDirectory);
    this.chunkBytes = chunkBytes;
  }

  /** A null value deletes the key. */
  public void add(byte[] key, byte @Nullable [] value) {
    chunk.add(new KeyEntry(key, value));
    bytes += ENTRY_OVERHEAD_BYTES + key.length + (value == null ? 0 : value.length);
    if (bytes >= chunkBytes) {
      spoolChunk();
    }
  }

  /** Ends the adding. The cursor is valid until the sorter is closed. */
  public KeyCursor sorted() {
    spoolChunk();
    return new MergedCursor(spooled, false, () -> {});
  }

  @Override
  public void close() {
    spool.close();
  }

  private void spoolChunk() {
    chunk.sort((left, right) -> Arrays.compareUnsigned(left.key(), right.key()));
    long start = spool.size();
    for (KeyEntry entry : chunk) {
      int keyLength = entry.key().length;
      byte[] value = Objects.requireNonNullElse(entry.stored(), KeyEntry.NO_BYTES);
      long at = spool.allocate((long) Long.BYTES + keyLength + value.length);
      spool.putLong(
          at, (long) keyLength << Integer.SIZE | (entry.stored() == null ? DELETED : value.length));
      spool.put(at + Long.BYTES, entry.key());
      spool.put(at + Long.BYTES + keyLength, value);
    }
    spooled.add(new Chunk(start, spool.size()));
    chunk.clear();
    bytes = 0;
  }

  private final class Chunk implements KeyCursor {
    private final long end;
    private long at;

    Chunk(long start, long end) {
      this.at = start;
      this.end = end;
    }

    @Override
    public @Nullable KeyEntry next() {
      if (at == end) {
        return null;
      }
      long lengths = spool.getLong(at);
      byte[] key = spool.get(at + Long.BYTES, (int) (lengths >>> Integer.SIZE));
      byte[] value = spool.get(at + Long.BYTES + key.length, (int) (lengths & Integer.MAX_VALUE));
      at += ScratchMemory.padded((long) Long.BYTES + key.length + value.length);
      return new KeyEntry(key, (lengths & DELETED) == 0 ? value : null);
    }
  }
}
