package dev.holdfast.internal.engine.keys;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.Arrays;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * Sorted entries that never change. The first key of each page is in memory, and the pages are read
 * on demand. A run of one page is <em>inline</em>: it is stored inside the list of runs, so a small
 * commit writes one entry. Thread-safe.
 */
public final class KeyRun implements KeySource {

  static final long INLINE = -1;

  /** What is stored about a run beside its pages. */
  @SuppressWarnings("ArrayRecordComponent") // never compared
  record Directory(Fences fences, byte[] lastKey, long entries, long bytes) {

    static Directory readFrom(ByteSource in) {
      return new Directory(
          Fences.readFrom(in), in.nextBytes(), in.nextUnsigned(), in.nextUnsigned());
    }

    ByteSink writeTo(ByteSink out) {
      return fences.writeTo(out).putBytes(lastKey).putUnsigned(entries).putUnsigned(bytes);
    }
  }

  private final long number;
  private final Directory directory;
  private final PageCache.Pages pages;
  private volatile boolean isDamaged;

  KeyRun(long number, Directory directory, PageCache.Pages pages) {
    this.number = number;
    this.directory = directory;
    this.pages = pages;
  }

  static KeyRun inline(KeyPage page) {
    return new KeyRun(
        INLINE,
        new Directory(
            new Fences(List.of(page.entry(0).key())),
            page.entry(page.count() - 1).key(),
            page.count(),
            page.sizeBytes()),
        (index, keeps) -> page);
  }

  @Override
  public KeyCursor scan(KeyRange range, boolean descending) {
    return overlaps(range) ? new Cursor(range, descending, true) : KeyCursor.EMPTY;
  }

  /** Goes through all entries, and leaves the cache to other readers. */
  KeyCursor scanOnce() {
    return new Cursor(KeyRange.ALL, false, false);
  }

  /** Estimates the entries in a range, deletions included. */
  long estimate(KeyRange range) {
    if (!overlaps(range)) {
      return 0;
    }
    int first = directory.fences().pageOf(range.from());
    int last = directory.fences().pageOf(range.to());
    if (last - first > 1) {
      return (last - first) * directory.entries() / pageCount();
    }
    KeyPage page = page(first);
    return (first == last ? 0 : page.count())
        + (long) page(last).indexOf(range.to())
        - page.indexOf(range.from());
  }

  long number() {
    return number;
  }

  boolean isInline() {
    return number == INLINE;
  }

  int pageCount() {
    return directory.fences().size();
  }

  long entries() {
    return directory.entries();
  }

  long bytes() {
    return directory.bytes();
  }

  KeyPage page(int index) {
    return read(index, true);
  }

  /** Whether a page has failed its checksum, so that a merge would fail again. */
  boolean isDamaged() {
    return isDamaged;
  }

  private KeyPage read(int index, boolean keeps) {
    try {
      return pages.get(index, keeps);
    } catch (StorageException e) {
      if (e.code() == ErrorCode.CORRUPT) {
        isDamaged = true;
      }
      throw e;
    }
  }

  private boolean overlaps(KeyRange range) {
    return Arrays.compareUnsigned(range.from(), directory.lastKey()) <= 0
        && !directory.fences().isAtLeast(0, range.to());
  }

  private final class Cursor implements KeyCursor {
    private final KeyRange range;
    private final int step;
    private final boolean keepsPages;
    private int pageIndex;
    private KeyPage page;
    private int index;

    Cursor(KeyRange range, boolean descending, boolean keepsPages) {
      this.range = range;
      this.step = descending ? -1 : 1;
      this.keepsPages = keepsPages;
      byte[] start = descending ? range.to() : range.from();
      this.pageIndex = directory.fences().pageOf(start);
      this.page = read(pageIndex, keepsPages);
      this.index = page.indexOf(start) - (descending ? 1 : 0);
    }

    @Override
    public @Nullable KeyEntry next() {
      if (index < 0 || index == page.count()) {
        pageIndex += step;
        if (pageIndex < 0
            || pageIndex == pageCount()
            || (step > 0 && directory.fences().isAtLeast(pageIndex, range.to()))) {
          return null;
        }
        page = read(pageIndex, keepsPages);
        index = step > 0 ? 0 : page.count() - 1;
      }
      KeyEntry entry = page.entry(index);
      index += step;
      boolean isInside =
          step > 0
              ? Arrays.compareUnsigned(entry.key(), range.to()) < 0
              : Arrays.compareUnsigned(entry.key(), range.from()) >= 0;
      return isInside ? entry : null;
    }
  }
}
