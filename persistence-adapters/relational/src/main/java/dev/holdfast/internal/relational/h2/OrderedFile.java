package dev.holdfast.internal.relational.h2;

import java.io.IOException;
import java.nio.ByteBuffer;
import java.nio.channels.FileLock;
import java.util.Arrays;
import org.h2.store.fs.FileBaseDefault;
import org.jspecify.annotations.Nullable;

/**
 * H2's file, written in an order that survives a power cut. Thread-safe.
 *
 * <p>H2 assumes that a chunk is complete if its first and last blocks are valid, and that the
 * file's header points to such a chunk. But a disk may keep any subset of the unsynced blocks. So a
 * chunk's body, its last block and the header are each written only after all earlier writes are
 * synced.
 */
final class OrderedFile extends FileBaseDefault {
  static final int BLOCK_BYTES = 4_096;

  private final UninterruptibleFile file;
  private final HeaderRepair header = new HeaderRepair();

  /** Once set, all use of the file fails, since H2 takes an unreadable chunk for unwritten. */
  private volatile @Nullable IOException failedRead;

  // Guarded by this. What a crashed process wrote may not be synced, so the file starts dirty.
  private boolean dirty = true;
  private byte[] unsynced = new byte[0];
  private long unsyncedPosition;

  OrderedFile(UninterruptibleFile file) {
    this.file = file;
  }

  @Override
  @SuppressWarnings({"ByteBufferBackingArray", "UnsynchronizedOverridesSynchronized"})
  public int read(ByteBuffer into, long position) throws IOException {
    checkSound();
    try {
      // H2's buffers are all on the heap. Readers do not wait for a sync.
      int count =
          file.read(position, into.array(), into.arrayOffset() + into.position(), into.remaining());
      into.position(into.position() + Math.max(count, 0));
      return count;
    } catch (IOException e) {
      failedRead = e;
      // If H2 is just opening the file, it may never close it, and the lock would stay.
      try (file) {
        throw e;
      }
    }
  }

  @Override
  @SuppressWarnings("ByteBufferBackingArray")
  public synchronized int write(ByteBuffer from, long position) throws IOException {
    int length = from.remaining();
    int offset = from.arrayOffset() + from.position();
    // H2 checks each of two blocks by itself, whether they are a chunk or the two header copies.
    int body = length > 2 * BLOCK_BYTES ? length - BLOCK_BYTES : 0;
    barrier();
    if (body > 0) {
      dirty = true;
      file.write(position, from.array(), offset, body);
      barrier();
    }
    dirty = true;
    unsynced = Arrays.copyOfRange(from.array(), offset + body, offset + length);
    unsyncedPosition = position + body;
    if (position == 0) {
      unsynced = header.repaired(unsynced);
    } else {
      header.noteChunk(position, from.array(), offset);
    }
    file.write(unsyncedPosition, unsynced, 0, unsynced.length);
    from.position(from.limit());
    return length;
  }

  @Override
  public long size() throws IOException {
    return file.size();
  }

  @Override
  public synchronized void force(boolean metaData) throws IOException {
    barrier();
  }

  @Override
  public @Nullable FileLock tryLock(long position, long size, boolean shared) throws IOException {
    return file.tryLock(position, size, shared);
  }

  @Override
  protected synchronized void implTruncate(long size) throws IOException {
    barrier();
    dirty = true;
    file.truncate(size);
  }

  @Override
  protected void implCloseChannel() throws IOException {
    file.close();
  }

  private void checkSound() throws IOException {
    IOException failure = failedRead;
    if (failure != null) {
      throw new IOException("an earlier read failed", failure);
    }
  }

  private void barrier() throws IOException {
    checkSound();
    if (!dirty) {
      return;
    }
    try {
      file.sync();
    } catch (IOException e) {
      // Linux now shows these bytes to readers, but would never try to store them again.
      file.write(unsyncedPosition, unsynced, 0, unsynced.length);
      throw e;
    }
    dirty = false;
    unsynced = new byte[0];
  }
}
