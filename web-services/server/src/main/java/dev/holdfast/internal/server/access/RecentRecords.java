package dev.holdfast.internal.server.access;

import dev.holdfast.internal.server.keyvalue.JsonFolder;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Duration;
import java.time.Instant;
import java.time.InstantSource;
import java.util.Map;
import java.util.Optional;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.atomic.AtomicLong;

/**
 * Caches each record of a folder for a second, so that most requests need no read, and a removal by
 * another node soon shows here. If a read fails, the cached record is still used. Thread-safe.
 */
final class RecentRecords<T> {
  private static final Duration FRESH = Duration.ofSeconds(1);

  private record Seen<T>(T record, Instant at) {}

  private final JsonFolder<T> folder;
  private final InstantSource clock;
  private final Map<String, Seen<T>> seen = new ConcurrentHashMap<>();
  private final AtomicLong removals = new AtomicLong();

  RecentRecords(JsonFolder<T> folder, InstantSource clock) {
    this.folder = folder;
    this.clock = clock;
  }

  Optional<T> find(String name) {
    Seen<T> last = seen.get(name);
    Instant now = clock.instant();
    if (last != null && Duration.between(last.at(), now).abs().compareTo(FRESH) < 0) {
      return Optional.of(last.record());
    }
    long removalsBefore = removals.get();
    Optional<T> found;
    try {
      found = folder.find(name);
    } catch (StoreException e) {
      if (last == null) {
        throw e;
      }
      found = Optional.of(last.record());
    }
    Seen<T> next = found.map(record -> new Seen<>(record, now)).orElse(null);
    // A read that a removal overtook must not bring the record back.
    seen.compute(name, (key, old) -> removals.get() == removalsBefore ? next : null);
    return found;
  }

  boolean remove(String name) {
    try {
      return folder.remove(name);
    } finally {
      removals.incrementAndGet();
      seen.remove(name);
    }
  }
}
