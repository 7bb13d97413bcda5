package dev.holdfast.internal.server.storage;

import dev.holdfast.internal.engine.past.LogEntry;
import dev.holdfast.internal.engine.past.PastEntry;
import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.Arrays;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.Semaphore;
import java.util.function.BiConsumer;
import org.jspecify.annotations.Nullable;

/**
 * Charges the records that a request reads, and the entries of history, to its share of the heap. A
 * record's size is known only once it is read, so only a few requests read from one kind of storage
 * at a time. Thread-safe.
 */
public final class ReadMeter {
  /** A record is in memory as it is stored, decoded, and in part on its way out. */
  private static final int COPIES = 3;

  /** The most bytes of read-ahead records that a stream keeps. */
  private static final long STREAM_BYTES = 4 << 20;

  /** These bytes are not charged, so that ordinary reads never wait for large ones. */
  private static final long FREE_BYTES = 384 << 10;

  /** The heap that reading the largest record takes for a moment. */
  private static final long READ_BYTES = 2L * Limits.OBJECT_BYTES;

  /** How a request uses the records that it reads. */
  public enum Use {
    KEEPS_ALL,
    STREAMS
  }

  /** Charges one thread's reads to a share until it is closed. Closing does not free the share. */
  public final class Account implements AutoCloseable {
    private final HeapPool.Share share;
    private final Use use;
    private long kept;
    private long passed;
    private long largestPassed;

    /** A past version is read in place of a record, and used as that record would have been. */
    private boolean isSkimming;

    private Account(HeapPool.Share share, Use use) {
      this.share = share;
      this.use = use;
    }

    @Override
    public void close() {
      current.remove();
    }

    private boolean tryCharge(long recordBytes, boolean skims) {
      boolean fits = share.tryGrowTo(neededWith(recordBytes, skims));
      if (fits && keeps(skims)) {
        kept += recordBytes;
      } else if (fits) {
        passed += recordBytes;
        largestPassed = Math.max(largestPassed, recordBytes);
      }
      return fits;
    }

    /** Entries come in bounded pages and cannot be read again, so they are charged afterwards. */
    private void chargeEntries(long bytes) {
      while (bytes > 0 && !tryCharge(bytes, isSkimming)) {
        makeRoom(bytes, isSkimming);
      }
    }

    private void makeRoom(long recordBytes, boolean skims) {
      if (COPIES * kept <= FREE_BYTES) {
        share.await(neededWith(recordBytes, skims));
      } else {
        share.growTo(neededWith(recordBytes, skims));
      }
    }

    private long neededWith(long recordBytes, boolean skims) {
      long keeping = keeps(skims) ? recordBytes : 0;
      long passing = recordBytes - keeping;
      return COPIES * Math.min(kept + keeping, (long) Limits.FETCH_BYTES + Limits.OBJECT_BYTES)
          + Math.min(passed + passing, STREAM_BYTES)
          + COPIES * Math.max(largestPassed, passing)
          - FREE_BYTES;
    }

    private boolean keeps(boolean skims) {
      return use == Use.KEEPS_ALL && !skims;
    }
  }

  @SuppressWarnings("ThreadLocalUsage") // empty between requests
  private final ThreadLocal<@Nullable Account> current = new ThreadLocal<>();

  /** Each storage kind has its own limit, so that an unreachable database holds up no other. */
  private final Map<String, Semaphore> readers = new ConcurrentHashMap<>();

  public Account open(HeapPool.Share share, Use use) {
    Account account = new Account(share, use);
    current.set(account);
    return account;
  }

  PersistenceManager watch(String kind, PersistenceManager storage) {
    int most = (int) Math.max(2, Runtime.getRuntime().maxMemory() / 4 / READ_BYTES);
    return new Metered(storage, readers.computeIfAbsent(kind, name -> new Semaphore(most)));
  }

  private final class Metered extends ForwardingStorage {
    private final Semaphore places;

    Metered(PersistenceManager storage, Semaphore places) {
      super(storage);
      this.places = places;
    }

    @Override
    public void readRecords(long[] ids, RecordVisitor visitor) {
      read(
          -1,
          visitor,
          (from, charging) ->
              super.readRecords(
                  from < 0 ? ids : Arrays.stream(ids).filter(id -> id >= from).toArray(),
                  charging));
    }

    @Override
    public void scanRecords(long fromId, long toId, RecordVisitor visitor) {
      read(fromId, visitor, (from, charging) -> super.scanRecords(from, toId, charging));
    }

    @Override
    public byte @Nullable [] readEntry(String key) {
      byte[] entry = super.readEntry(key);
      Account account = accountFor(key);
      if (account != null && entry != null) {
        account.chargeEntries(entry.length);
      }
      return entry;
    }

    @Override
    public void scanEntries(String fromKey, String toKey, EntryVisitor visitor) {
      Account account = accountFor(fromKey);
      if (account == null) {
        super.scanEntries(fromKey, toKey, visitor);
        return;
      }
      long[] bytes = {0};
      super.scanEntries(
          fromKey,
          toKey,
          (key, entry) -> {
            bytes[0] += entry.length;
            return visitor.visit(key, entry);
          });
      account.chargeEntries(bytes[0]);
    }

    private @Nullable Account accountFor(String key) {
      return key.startsWith(PastEntry.ALL) || key.startsWith(LogEntry.PREFIX)
          ? current.get()
          : null;
    }

    /** A record that does not fit the share is dropped, and read again once there is room. */
    private void read(long first, RecordVisitor visitor, BiConsumer<Long, RecordVisitor> reading) {
      Account account = current.get();
      if (account == null) {
        reading.accept(first, visitor);
        return;
      }
      account.isSkimming = visitor.skims();
      Charging charging = new Charging(account, visitor, first);
      do {
        charging.refusedBytes = 0;
        places.acquireUninterruptibly();
        try {
          reading.accept(charging.from, charging);
        } finally {
          places.release();
        }
        if (charging.refusedBytes > 0) {
          account.makeRoom(charging.refusedBytes, visitor.skims());
        }
      } while (charging.refusedBytes > 0);
    }
  }

  private static final class Charging implements PersistenceManager.RecordVisitor {
    private final Account account;
    private final PersistenceManager.RecordVisitor visitor;
    private long from;
    private int refusedBytes;

    Charging(Account account, PersistenceManager.RecordVisitor visitor, long from) {
      this.account = account;
      this.visitor = visitor;
      this.from = from;
    }

    @Override
    public boolean visit(long id, byte[] record) {
      return charge(id, record.length) && visitor.visit(id, record);
    }

    @Override
    public boolean visitShared(long id, byte[] array, int offset, int length) {
      return charge(id, length) && visitor.visitShared(id, array, offset, length);
    }

    private boolean charge(long id, int length) {
      if (account.tryCharge(length, visitor.skims())) {
        return true;
      }
      from = id;
      refusedBytes = length;
      return false;
    }
  }
}
