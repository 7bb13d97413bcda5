package dev.holdfast.internal.relational;

import dev.holdfast.internal.relational.sql.KeyRules;
import dev.holdfast.internal.relational.sql.PagedReader;
import dev.holdfast.internal.relational.sql.Sessions;
import dev.holdfast.internal.relational.sql.WriteClaim;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.PersistenceManager.EntryVisitor;
import dev.holdfast.internal.store.spi.PersistenceManager.RecordVisitor;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.StorageState;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.Optional;
import java.util.concurrent.atomic.AtomicReference;
import org.jspecify.annotations.Nullable;

/** One open store of a {@link RelationalDatabase}. Thread-safe. */
final class RelationalStorage implements PersistenceManager {

  private final Sessions sessions;
  private final StoreRegister register;
  private final PagedReader<Long> objects;
  private final PagedReader<byte[]> entries;
  private final AtomicReference<WriteClaim> claim;

  /** The message that refuses every call once the store is closed or taken over. */
  private volatile @Nullable String refusal;

  RelationalStorage(Sessions sessions, StoreRegister register, WriteClaim claim) {
    this.sessions = sessions;
    this.register = register;
    this.claim = new AtomicReference<>(claim);
    this.objects = new PagedReader<>(sessions, claim.objects());
    this.entries = new PagedReader<>(sessions, claim.entries());
  }

  @Override
  public void readRecords(long[] ids, RecordVisitor visitor) {
    checkUsable();
    int count = ids.length;
    if (count > 1 && ids[count - 1] - ids[0] == count - 1 && ids[count - 1] < Long.MAX_VALUE) {
      objects.scan(ids[0], ids[count - 1] + 1, count, visitor::visit);
    } else {
      objects.read(count, index -> ids[index], visitor::visit);
    }
  }

  @Override
  public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
    checkUsable();
    long from = Math.max(fromId, 0);
    if (from < toId) {
      objects.scan(from, toId, toId - from, visitor::visit);
    }
  }

  @Override
  public byte @Nullable [] readEntry(String key) {
    checkUsable();
    List<byte[]> found = new ArrayList<>(1);
    entries.read(1, index -> KeyRules.bytes(key), (name, value) -> found.add(value));
    return found.isEmpty() ? null : found.get(0);
  }

  @Override
  public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
    checkUsable();
    if (fromKey.compareTo(toKey) < 0) {
      entries.scan(
          KeyRules.bytes(fromKey),
          KeyRules.bytes(toKey),
          Long.MAX_VALUE,
          (name, value) -> visitor.visit(new String(name, StandardCharsets.US_ASCII), value));
    }
  }

  @Override
  public void write(WriteBatch batch) {
    checkUsable();
    batch.checkStorable();
    WriteClaim used = claim();
    if (!sessions.dialect().write(sessions, used, batch)) {
      // This server's own recovery may have moved the fence. The next recovery finds out.
      throw StorageException.unavailable(takenOver(), null);
    }
    claim.compareAndSet(used, used.next());
  }

  @Override
  public synchronized void recover() {
    checkUsable();
    Optional<WriteClaim> renewed = register.renew(claim());
    if (renewed.isEmpty()) {
      refusal = takenOver();
      throw StorageException.unavailable(takenOver(), null);
    }
    claim.set(renewed.get());
  }

  @Override
  public boolean compact() {
    checkUsable();
    return sessions.compact();
  }

  @Override
  public long sizeBytes() {
    checkUsable();
    return sessions.read(session -> sessions.dialect().sizeBytes(session, claim()));
  }

  @Override
  public StorageState state() {
    String reason = refusal;
    return reason != null && reason.equals(takenOver())
        ? StorageState.SUPERSEDED
        : StorageState.USABLE;
  }

  @Override
  public void close() {
    refusal = register.describe(claim().key()) + " is closed";
  }

  private WriteClaim claim() {
    return Objects.requireNonNull(claim.get());
  }

  private String takenOver() {
    return register.describe(claim().key())
        + " was opened by another server, dropped or set back, and this server can use it no more";
  }

  private void checkUsable() {
    String reason = refusal;
    if (reason != null) {
      throw StorageException.unavailable(reason, null);
    }
  }
}
