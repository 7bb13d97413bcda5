package dev.holdfast.internal.engine.backup;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.past.KeptStates;
import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.past.PastEntry;
import dev.holdfast.internal.engine.past.PastVersion;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.io.IOException;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The kept past in a backup. An item is an entry's key and content, and the keys ascend: the kept
 * states, then the log, then the past entries. Not thread-safe.
 */
final class BackedUpPast {
  private static final int PAGE_SIZE = 1_024;

  private final Manifest manifest;
  private final NameDictionary names;
  private final IdSet referredTo = new IdSet();
  private @Nullable KeptStates kept;
  private String lastKey = "";
  private long lastLogged;
  private long lastMicros;
  private long unmatched;

  /** Makes a reader. */
  BackedUpPast(Manifest manifest, NameDictionary names) {
    this.manifest = manifest;
    this.names = names;
  }

  /**
   * Writes what the kept states need as of a commit. The caller holds the past.
   *
   * @param check sees each entry before it is written, and may refuse it
   */
  static void write(
      KeptStates kept, long seq, Entries entries, Consumer<PastEntry> check, FrameWriter frames)
      throws IOException {
    frames
        .item(Frame.HISTORY)
        .putText(KeptStates.KEY)
        .putBytes(kept.writeTo(new ByteSink()).toArray());
    for (long after = kept.hasWindow() ? kept.floor() : seq; after < seq; after += PAGE_SIZE) {
      List<LogEntry> page = new ArrayList<>();
      LogEntry.forEach(entries, after, Math.min(after + PAGE_SIZE, seq), page::add);
      for (LogEntry entry : page) {
        frames
            .item(Frame.HISTORY)
            .putText(LogEntry.keyOf(entry.seq()))
            .putBytes(entry.encode().toArray());
      }
    }
    Entries.Pages pages = entries.pages(PastEntry.ALL, PAGE_SIZE);
    for (Map<String, byte[]> page = pages.next(); !page.isEmpty(); page = pages.next()) {
      for (Map.Entry<String, byte[]> stored : page.entrySet()) {
        if (kept.holderOf(0, Entries.number(stored.getKey())) == null) {
          continue;
        }
        PastEntry entry =
            PastEntry.read(stored.getKey(), Entries.open(stored.getKey(), stored.getValue()));
        if (entry.until() <= seq && kept.holderOf(entry.from(), entry.until()) != null) {
          check.accept(entry);
          frames.item(Frame.HISTORY).putText(entry.key()).putBytes(entry.encode().toArray());
        }
      }
    }
  }

  /** Checks one item, adds it to a batch, and returns its size. */
  int read(ByteSource in, WriteBatch batch) {
    String key = in.nextText();
    byte[] content = in.nextBytes();
    require(
        key.compareTo(lastKey) > 0 && (kept != null || key.equals(KeptStates.KEY)),
        "its entries are out of order");
    lastKey = key;
    if (kept == null) {
      begin(KeptStates.readFrom(new ByteSource(content)));
    } else if (key.startsWith(LogEntry.PREFIX)) {
      require(kept.hasWindow() && key.equals(LogEntry.keyOf(++lastLogged)), "its log has a gap");
      take(LogEntry.read(lastLogged, new ByteSource(content)));
    } else {
      take(PastEntry.read(key, new ByteSource(content)), kept);
    }
    batch.putEntry(
        key, Entries.seal(key, new ByteSink(content.length + Integer.BYTES).putRaw(content)));
    return content.length;
  }

  boolean isEmpty() {
    return kept == null;
  }

  /** Refuses a past that lacks a part, and returns the objects that it refers to. */
  IdSet finish() {
    require(
        kept == null || (lastLogged == manifest.seq() && unmatched == 0),
        "its commits and versions do not match");
    return referredTo;
  }

  private void begin(KeptStates states) {
    require(
        Stream.concat(
                Stream.of(states.floor(), states.lastErasure()), states.tags().values().stream())
            .allMatch(seq -> seq >= 0 && seq <= manifest.seq()),
        "it keeps a state that was never made");
    kept = states;
    lastLogged = states.hasWindow() ? states.floor() : manifest.seq();
    lastMicros = states.floorMicros();
  }

  private void take(LogEntry entry) {
    require(entry.micros() > lastMicros, "its times run backwards");
    lastMicros = entry.micros();
    unmatched += entry.replacedCount();
  }

  private void take(PastEntry entry, KeptStates states) {
    require(entry.until() <= manifest.seq(), "it is newer than the last commit");
    unmatched -= states.lists(entry.until()) ? 1 : 0;
    if (entry instanceof PastVersion version) {
      version.checkSound(names);
      Restore.checkPeerReferences(version.record(), names);
    }
    for (long target : entry.references()) {
      require(target < manifest.nextId(), "it refers to an id never given out");
      referredTo.add(target);
    }
  }

  private static void require(boolean condition, String otherwise) {
    if (!condition) {
      throw StoreException.invalid("the history is unsound: " + otherwise);
    }
  }
}
