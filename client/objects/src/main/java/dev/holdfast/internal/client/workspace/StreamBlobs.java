package dev.holdfast.internal.client.workspace;

import dev.holdfast.Blob;
import dev.holdfast.HoldfastException;
import java.io.IOException;
import java.io.InputStream;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.WeakHashMap;
import java.util.function.Supplier;
import org.jspecify.annotations.Nullable;

/**
 * The blobs that one write has made from streams. A stream can be read only once, so when the work
 * runs again it gets the same blobs again. For the thread of that write.
 */
public final class StreamBlobs implements AutoCloseable {
  /** Set only while a write runs: {@code Blob.of} is static, and has no other way to it. */
  private static final ThreadLocal<StreamBlobs> CURRENT = new ThreadLocal<>();

  private final @Nullable StreamBlobs outer = CURRENT.get();

  /** Several for a stream that ends more than once, as a ZIP file's does. */
  private final Map<InputStream, List<Blob>> made = new WeakHashMap<>();

  private final Map<InputStream, Integer> handedOut = new WeakHashMap<>();

  /** The size of the first, second and later blob of an attempt, when it was last made. */
  private final List<Long> sizes = new ArrayList<>();

  private int calls;

  private StreamBlobs() {}

  /** Applies to this thread until it is closed. */
  static StreamBlobs open() {
    StreamBlobs blobs = new StreamBlobs();
    CURRENT.set(blobs);
    return blobs;
  }

  /**
   * @param reader makes the blob, unless an earlier attempt did
   */
  public static Blob of(InputStream in, Supplier<Blob> reader) {
    StreamBlobs current = CURRENT.get();
    return current == null ? reader.get() : current.next(in, reader);
  }

  void beginAttempt() {
    handedOut.clear();
    calls = 0;
  }

  @Override
  public void close() {
    if (outer == null) {
      CURRENT.remove();
    } else {
      CURRENT.set(outer);
    }
  }

  /** Takes a byte if there is one, since {@code available} need not tell. */
  private static boolean hasMore(InputStream in) {
    try {
      return in.read() >= 0;
    } catch (IOException closedByTheEarlierAttempt) {
      return false;
    }
  }

  private Blob next(InputStream in, Supplier<Blob> reader) {
    List<Blob> earlier = made.computeIfAbsent(in, unused -> new ArrayList<>());
    int turn = handedOut.getOrDefault(in, 0);
    if (turn == earlier.size()) {
      // The write of another store may surround this one, and run again too.
      Blob blob = outer == null ? reader.get() : outer.next(in, reader);
      if (blob.size() == 0 && calls < sizes.size() && sizes.get(calls) > 0) {
        throw new HoldfastException(
            "write() ran again after a conflict, and the stream for this blob is now empty, as"
                + " when it wraps one that was read already; make the blob before write()");
      }
      earlier.add(blob);
    } else if (hasMore(in)) {
      throw new HoldfastException(
          "write() ran again after a conflict, and the stream for this blob has moved on to other"
              + " bytes, as a ZIP file's does; make the blob before write()");
    }
    Blob blob = earlier.get(turn);
    handedOut.put(in, turn + 1);
    if (calls == sizes.size()) {
      sizes.add(0L);
    }
    sizes.set(calls++, blob.size());
    return blob;
  }
}
