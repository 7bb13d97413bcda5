package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.ScratchMemory;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;

/**
 * The staged objects that refer forward, and wait for labels to get ids. Giving a label its id at
 * the first mention would scatter the objects of a file over the store. Not thread-safe.
 */
final class ForwardReferenceSpool implements AutoCloseable {
  private static final int HEADER_BYTES = 2 * Long.BYTES;
  private static final int MOST_BYTES_TAKEN = 4 << 20;

  private final ScratchMemory memory;
  private long taken;

  record Waiting(long id, Draft draft) {}

  ForwardReferenceSpool(Path directory) {
    memory = new ScratchMemory(directory);
  }

  boolean isEmpty() {
    return taken == memory.size();
  }

  void add(long id, Draft draft) {
    byte[] bytes = draft.writeTo(new ByteSink(draft.sizeBytes() + HEADER_BYTES)).toArray();
    long offset = memory.allocate((long) HEADER_BYTES + bytes.length);
    memory.putLong(offset, id);
    memory.putLong(offset + Long.BYTES, bytes.length);
    memory.put(offset + HEADER_BYTES, bytes);
  }

  /** Removes and returns as many of the oldest objects as suit one batch. */
  List<Waiting> take() {
    List<Waiting> some = new ArrayList<>();
    long start = taken;
    while (!isEmpty() && taken - start < MOST_BYTES_TAKEN) {
      int length = (int) memory.getLong(taken + Long.BYTES);
      ByteSource in = new ByteSource(memory.get(taken + HEADER_BYTES, length));
      some.add(new Waiting(memory.getLong(taken), Draft.readFrom(in)));
      taken += ScratchMemory.padded((long) HEADER_BYTES + length);
    }
    if (isEmpty()) {
      close();
    }
    return some;
  }

  @Override
  public void close() {
    memory.close();
    taken = 0;
  }
}
