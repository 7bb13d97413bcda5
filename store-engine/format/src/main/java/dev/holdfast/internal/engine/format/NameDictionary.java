package dev.holdfast.internal.engine.format;

import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.concurrent.ConcurrentHashMap;
import java.util.stream.IntStream;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The dictionary that lets records hold a short code for a type or field name. It is bounded, since
 * users' keys can be anything. A record spells out any name that the dictionary does not take.
 * Thread-safe.
 */
public final class NameDictionary {
  private static final String PREFIX = "name/";
  static final int CAPACITY = 1 << 15;
  private static final int LONGEST = 200;
  private static final NameDictionary NONE = new NameDictionary(0);

  /** The role of a name. The likelier its reuse, the fuller the dictionary may be to admit it. */
  enum Use {
    TYPE(CAPACITY),
    FIELD(CAPACITY / 2),
    MEMBER(CAPACITY / 4),
    DATA(0);

    private final int room;

    Use(int room) {
      this.room = room;
    }
  }

  private final Map<String, Integer> codes = new ConcurrentHashMap<>();
  private final int capacity;
  private volatile String[] byCode = new String[16];
  private volatile int size;
  private int saved;

  private NameDictionary(int capacity) {
    this.capacity = capacity;
  }

  /** A dictionary that stays empty, for bytes that must be read without one. */
  public static NameDictionary none() {
    return NONE;
  }

  /** An empty dictionary, to be filled by {@link #restore} or {@link #learn}. */
  public static NameDictionary empty() {
    return new NameDictionary(CAPACITY);
  }

  public static NameDictionary load(Entries entries) {
    NameDictionary names = new NameDictionary(CAPACITY);
    entries.forEach(
        PREFIX,
        (key, in) -> {
          if (Entries.number(key) != names.size) {
            throw ByteSource.malformed("name " + names.size + " is missing from the dictionary");
          }
          names.append(in.nextText());
        });
    names.saved = names.size;
    return names;
  }

  /**
   * As {@link #load}, but a lost name gets a stand-in, so that its records decode.
   *
   * @param damagedKeys the keys that {@code entries} skips; complete only after the scan
   */
  public static NameDictionary salvage(Entries entries, Collection<String> damagedKeys) {
    NavigableMap<Long, String> found = new TreeMap<>();
    entries.forEach(PREFIX, (key, in) -> found.put(Entries.number(key), in.nextText()));
    long last =
        Stream.concat(
                found.keySet().stream(),
                damagedKeys.stream()
                    .filter(key -> key.matches(PREFIX + "[0-9a-f]{16}"))
                    .map(Entries::number))
            .reduce(-1L, Math::max);
    NameDictionary names = new NameDictionary(CAPACITY);
    for (long code = 0; code <= Math.min(last, CAPACITY - 1); code++) {
      names.append(found.getOrDefault(code, "lost-name-" + code));
    }
    names.saved = names.size;
    return names;
  }

  /**
   * Adds the names that are not yet durable to a batch. Only the writer calls it.
   *
   * @return the action to run once the batch is durable
   */
  public Runnable saveTo(WriteBatch batch) {
    int count = size;
    for (int code = saved; code < count; code++) {
      String key = Entries.key(PREFIX, code);
      batch.putEntry(key, Entries.seal(key, new ByteSink().putText(byCode[code])));
    }
    return () -> saved = count;
  }

  /** The entry keys of the durable names. The caller must hold the store's lock. */
  public Stream<String> savedKeys() {
    return IntStream.range(0, saved).mapToObj(code -> Entries.key(PREFIX, code));
  }

  /** The durable names, by their codes. The caller must hold the store's lock. */
  public List<String> saved() {
    return List.of(Arrays.copyOf(byCode, saved));
  }

  /** Gives the next code to a name of another dictionary. */
  public synchronized void restore(String name) {
    if (size == capacity || name.length() > LONGEST || codes.containsKey(name)) {
      throw ByteSource.malformed("name " + size + " cannot be in a dictionary");
    }
    append(name);
  }

  /** The name of a code that a record uses. */
  public String of(int code) {
    return byCode[code];
  }

  /**
   * Takes over one entry of another dictionary. Returns false if the code has another name here.
   */
  public synchronized boolean learn(long code, String name) {
    if (code < 0 || code >= capacity) {
      throw ByteSource.malformed("name " + code + " cannot be in a dictionary");
    }
    if (code >= byCode.length) {
      byCode = Arrays.copyOf(byCode, Integer.highestOneBit((int) code) * 2);
    }
    if (byCode[(int) code] == null) {
      byCode[(int) code] = name;
    }
    size = Math.max(size, (int) code + 1);
    return byCode[(int) code].equals(name);
  }

  void write(String name, Use use, ByteSink out) {
    Integer code = codes.get(name);
    if (code == null && hasRoom(use) && name.length() <= LONGEST) {
      code = admit(name, use);
    }
    if (code == null) {
      out.putUnsigned(0).putText(name);
    } else {
      out.putUnsigned(code + 1L);
    }
  }

  String read(ByteSource in) {
    long word = in.nextUnsigned();
    if (word == 0) {
      return in.nextText();
    }
    if (word < 0 || word > size || byCode[(int) word - 1] == null) {
      throw ByteSource.malformed("name " + (word - 1) + " is missing from the dictionary");
    }
    return byCode[(int) word - 1];
  }

  private boolean hasRoom(Use use) {
    return size < Math.min(use.room, capacity);
  }

  private synchronized @Nullable Integer admit(String name, Use use) {
    if (!codes.containsKey(name) && hasRoom(use)) {
      append(name);
    }
    return codes.get(name);
  }

  private synchronized void append(String name) {
    int code = size;
    if (code == byCode.length) {
      byCode = Arrays.copyOf(byCode, code * 2);
    }
    byCode[code] = name;
    size = code + 1;
    codes.put(name, code);
  }
}
