package dev.holdfast.internal.engine.transaction;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.state.Batch;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.util.Map;
import java.util.TreeMap;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The idempotency keys of replicas. A key has a name for one opening of the replica, and a number.
 * The set of applied numbers is so small that it is kept for as long as any lease can last. So a
 * copy of a replica cannot apply a commit again, even when the answer is long forgotten.
 */
public final class NumberedKeys {
  static final String PREFIX = "pushed/";

  private static final Pattern FORM = Pattern.compile("replica:([0-9a-f]{32}):([0-9]{1,14})");

  private NumberedKeys() {}

  /** Returns a key. The opening must come from {@code RuntimeEnvironment.newId}. */
  public static String of(String opening, long number) {
    return "replica:" + opening + ":" + number;
  }

  /** Returns the content of each entry, by its opening. Call it in the writer. */
  public static Map<String, byte[]> all(Entries entries) {
    Map<String, byte[]> all = new TreeMap<>();
    entries.forEach(PREFIX, (key, in) -> all.put(key.substring(PREFIX.length()), in.rest()));
    return all;
  }

  /** Checks and stores an entry that {@link #all} returned. */
  public static void seed(String opening, byte[] content, WriteBatch batch) {
    if (!FORM.matcher(of(opening, 0)).matches()) {
      throw StoreException.invalid("a replica's opening has an impossible name");
    }
    ByteSource in = new ByteSource(content);
    ByteSink checked = new ByteSink().putSigned(in.nextSigned());
    batch.putEntry(
        PREFIX + opening, Entries.seal(PREFIX + opening, IdSet.readFrom(in).writeTo(checked)));
  }

  static void checkUnused(String key, Batch batch) {
    Matcher parts = FORM.matcher(key);
    if (parts.matches() && applied(parts, batch).contains(Long.parseLong(parts.group(2)))) {
      throw CommitOutcomes.keyReuse(key, "was used long ago, and its answer is forgotten");
    }
  }

  static void noteUse(String key, Batch batch, long nowMillis) {
    Matcher parts = FORM.matcher(key);
    if (parts.matches()) {
      IdSet applied = applied(parts, batch);
      applied.add(Long.parseLong(parts.group(2)));
      batch.putEntry(PREFIX + parts.group(1), applied.writeTo(new ByteSink().putSigned(nowMillis)));
    }
  }

  static boolean hasExpired(ByteSource entry, long nowMillis) {
    return entry.nextSigned() < nowMillis - Limits.REPLICA_LEASE.toMillis();
  }

  private static IdSet applied(Matcher key, Batch batch) {
    ByteSource in = batch.entry(PREFIX + key.group(1));
    if (in == null) {
      return new IdSet();
    }
    in.nextSigned();
    return IdSet.readFrom(in);
  }
}
