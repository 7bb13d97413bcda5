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
 * The blobs that one write has made from streams. A stream can be read only once, so work that runs
 * again gets the same blobs again. Only the thread of that write may use this class.
 */
public final class StreamBlobs implements AutoCloseable {
  /** Set only while a transaction runs, since the static {@code Blob.of} has no other way here. */
  private static final ThreadLocal<StreamBlobs> CURRENT = new ThreadLocal<>();

  private final @Nullable StreamBlobs outer = CURRENT.get();

  /** The blobs of each stream. A stream that ends more than once, as in a ZIP file, has several. */
  private final Map<InputStream, List<Blob>> made = new WeakHashMap<>();

  private final Map<InputStream, Integer> handedOut = new WeakHashMap<>();

  /** The size of each blob when it was last made, in the order of an attempt's calls. */
  private final List<Long> sizes = new ArrayList<>();

  private int calls;

  private StreamBlobs() {}

  /** Starts to collect this thread's blobs, until the result is closed. */
  static StreamBlobs open() {
    StreamBlobs blobs = new StreamBlobs();
    CURRENT.set(blobs);
    return blobs;
  }

  /** Returns the blob that an earlier attempt made from a stream, or else calls the reader. */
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

  /** Consumes a byte if there is one, since {@code available} need not tell. */
  private static boolean hasMore(InputStream in) {
    try {
      return in.read() >= 0;
    } catch (IOException closedByTheEarlierAttempt) {
      return false;
    }
  }

  private Blob next(InputStream in, Supplier<Blob> reader) {
    List<Blob> earlier = made.computeIfAbsent(in, unused -> new ArrayList<>());
    int index = handedOut.getOrDefault(in, 0);
    if (index == earlier.size()) {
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
    Blob blob = earlier.get(index);
    handedOut.put(in, index + 1);
    if (calls == sizes.size()) {
      sizes.add(0L);
    }
    sizes.set(calls++, blob.size());
    return blob;
  }
}
