package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.HexFormat;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/** The engine's own data in a storage: checksummed values under keys such as {@code name/00…2a}. */
public final class Entries {
  /** Sorts after every key. */
  public static final String END = "\u007f";

  private static final int PAGE_BYTES = 4 << 20;

  private final PersistenceManager storage;

  public Entries(PersistenceManager storage) {
    this.storage = storage;
  }

  /** A key that sorts by its number. */
  public static String key(String prefix, long number) {
    return prefix + HexFormat.of().toHexDigits(number);
  }

  /** The number that a {@link #key} ends in. */
  public static long number(String key) {
    return HexFormat.fromHexDigitsToLong(key, key.length() - 2 * Long.BYTES, key.length());
  }

  /** Returns the bytes to store: the content and its checksum. */
  public static byte[] seal(String key, ByteSink content) {
    return content.toCheckedArray(key.hashCode());
  }

  /** Checks the checksum of stored bytes, and returns their content. */
  public static ByteSource open(String key, byte[] stored) {
    ByteSource content = openIfSound(key, stored);
    if (content == null) {
      throw StorageException.corrupt(
          "the entry " + StoreException.quote(key) + " fails its checksum", null);
    }
    return content;
  }

  /** As {@link #open}, but returns null if the checksum is wrong. */
  public static @Nullable ByteSource openIfSound(String key, byte[] stored) {
    return ByteSource.checked(stored, key.hashCode());
  }

  public @Nullable ByteSource find(String key) {
    byte[] stored = storage.readEntry(key);
    return stored == null ? null : open(key, stored);
  }

  public ByteSource require(String key) {
    ByteSource content = find(key);
    if (content == null) {
      throw StorageException.corrupt(
          "the entry " + StoreException.quote(key) + " is missing", null);
    }
    return content;
  }

  /** Returns whether the storage has no entry at all. */
  public boolean isEmpty() {
    return pages("", 1).next().isEmpty();
  }

  /** Visits all entries with this prefix, in order. The visitor must not call the storage. */
  public void forEach(String prefix, BiConsumer<String, ByteSource> visitor) {
    storage.scanEntries(
        prefix,
        prefix + END,
        (key, stored) -> {
          visitor.accept(key, open(key, stored));
          return true;
        });
  }

  /** Returns the lowest key after this one. No key has a character below the space. */
  public static String after(String key) {
    return key + " ";
  }

  /** Reads the first entries of a range as they are stored, and fewer if they are large. */
  public NavigableMap<String, byte[]> page(String from, String end, int limit) {
    NavigableMap<String, byte[]> page = new TreeMap<>();
    long[] bytes = {0};
    storage.scanEntries(
        from,
        end,
        (key, stored) -> {
          page.put(key, stored);
          bytes[0] += stored.length;
          return page.size() < limit && bytes[0] < PAGE_BYTES;
        });
    return page;
  }

  /** Reads the entries with this prefix a page at a time, so that memory stays bounded. */
  public Pages pages(String prefix, int pageSize) {
    return new Pages(prefix, pageSize);
  }

  /** A place in a scan. For one thread at a time. */
  public final class Pages {
    private final String end;
    private final int pageSize;
    private String from;

    private Pages(String prefix, int pageSize) {
      this.from = prefix;
      this.end = prefix + END;
      this.pageSize = pageSize;
    }

    /** Returns the next entries as they are stored, or an empty map at the end. */
    public NavigableMap<String, byte[]> next() {
      NavigableMap<String, byte[]> page = page(from, end, pageSize);
      if (!page.isEmpty()) {
        from = after(page.lastKey());
      }
      return page;
    }
  }
}
