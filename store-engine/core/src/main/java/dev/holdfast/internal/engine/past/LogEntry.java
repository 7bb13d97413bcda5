package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.commit.Provenance;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.history.LoggedCommit;
import dev.holdfast.internal.store.spi.StorageException;
import java.time.Instant;
import java.time.temporal.ChronoUnit;
import java.util.List;
import java.util.Map;
import java.util.NavigableMap;
import java.util.TreeMap;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * One commit of the window. It names what the commit touched; the {@link PastEntry past entries}
 * have what was there before.
 *
 * @param blocks by set, the blocks of ids in which members came or went
 */
public record LogEntry(
    long seq,
    long micros,
    Provenance provenance,
    IdSet created,
    IdSet rewritten,
    NavigableMap<Long, IdSet> blocks) {
  public static final String PREFIX = "log/";

  public static String keyOf(long seq) {
    return Entries.key(PREFIX, seq);
  }

  /** Reads the entry of a commit that the window has. */
  public static LogEntry load(Entries entries, long seq) {
    return read(seq, entries.require(keyOf(seq)));
  }

  /** As {@link #load}, but returns null if the entry is damaged or missing. */
  static @Nullable LogEntry loadIfSound(Entries entries, long seq) {
    // One garbled read must not move the window by a wrong time.
    for (int tries = 0; tries < 3; tries++) {
      try {
        return load(entries, seq);
      } catch (StorageException e) {
        e.rethrowUnless(ErrorCode.CORRUPT);
      }
    }
    return null;
  }

  /** Visits the commits after one and up to another, all of which must be stored. */
  public static void forEach(Entries entries, long after, long last, Consumer<LogEntry> visitor) {
    for (long seq = after + 1; seq <= last; ) {
      Map<String, byte[]> page = entries.page(keyOf(seq), keyOf(last + 1), 1_024);
      do {
        String key = keyOf(seq);
        byte[] stored = page.remove(key);
        visitor.accept(
            read(seq++, stored == null ? entries.require(key) : Entries.open(key, stored)));
      } while (!page.isEmpty());
    }
  }

  public static LogEntry read(long seq, ByteSource in) {
    LogEntry entry =
        new LogEntry(
            seq,
            in.nextSigned(),
            new Provenance(
                in.nextText(),
                in.nextFlag() ? in.nextText() : null,
                in.nextFlag() ? timeOf(in.nextSigned()) : null),
            readIds(in),
            readIds(in),
            new TreeMap<>());
    for (int count = in.nextCount(); count > 0; count--) {
      entry.blocks.put(in.nextUnsigned(), readIds(in));
    }
    return entry;
  }

  /** Times beyond about 290,000 years count as the first or last that there is. */
  public static long microsOf(Instant time) {
    long mostSeconds = Long.MAX_VALUE / 1_000_000 - 1;
    return Math.max(-mostSeconds, Math.min(time.getEpochSecond(), mostSeconds)) * 1_000_000
        + time.getNano() / 1_000;
  }

  /** The number of past entries that the commit wrote. */
  public long replacedCount() {
    return rewritten.size() + blocks.values().stream().mapToLong(IdSet::size).sum();
  }

  public LoggedCommit toCommit() {
    return new LoggedCommit(seq, timeOf(micros), provenance);
  }

  public ByteSink encode() {
    ByteSink out = new ByteSink().putSigned(micros).putText(provenance.author());
    String note = provenance.note();
    Instant madeAt = provenance.madeAt();
    out.putFlag(note != null);
    if (note != null) {
      out.putText(note);
    }
    out.putFlag(madeAt != null);
    if (madeAt != null) {
      out.putSigned(microsOf(madeAt));
    }
    writeIds(created, out);
    writeIds(rewritten, out);
    out.putUnsigned(blocks.size());
    blocks.forEach((set, ids) -> writeIds(ids, out.putUnsigned(set)));
    return out;
  }

  private static Instant timeOf(long micros) {
    return Instant.EPOCH.plus(micros, ChronoUnit.MICROS);
  }

  /** Most commits have a few ids, which take far less room in a list than in a bitmap. */
  private static void writeIds(IdSet ids, ByteSink out) {
    boolean isBitmap = ids.size() > 8;
    out.putFlag(isBitmap);
    if (isBitmap) {
      ids.writeTo(out);
    } else {
      out.putUnsigned(ids.size());
      ids.forEach(out::putUnsigned);
    }
  }

  private static IdSet readIds(ByteSource in) {
    if (in.nextFlag()) {
      return IdSet.readFrom(in);
    }
    List<Long> ids = in.nextList(ByteSource::nextUnsigned);
    if (ids.stream().anyMatch(id -> id < 0 || id >= IdSet.ID_LIMIT)) {
      throw ByteSource.malformed("an id is out of range");
    }
    return IdSet.copyOf(ids);
  }
}
