package dev.holdfast.internal.engine.state;

import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.engine.format.RecordCursor;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.spi.PersistenceManager;
import java.util.Map;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.LongUnaryOperator;

/** Reads and decodes the latest records of one store. Thread-safe. */
public final class LatestRecords {
  /** The prefix of the entries that tell which commit a staged transaction became. */
  public static final String TICKET_PREFIX = "ticket/";

  private static final int CACHED_TICKETS = 10_000;

  private final PersistenceManager storage;
  private final Entries entries;
  private final NameDictionary names;
  private final Map<Long, Long> seqByTicket = new ConcurrentHashMap<>();
  private final LongUnaryOperator seqOfTicket = this::seqOfTicket;

  LatestRecords(PersistenceManager storage, Entries entries, NameDictionary names) {
    this.storage = storage;
    this.entries = entries;
    this.names = names;
  }

  /** Returns the ids of the staged objects that a ticket's entry lists. */
  public static IdSet stagedIds(ByteSource ticketEntry) {
    ticketEntry.nextUnsigned();
    return IdSet.readFrom(ticketEntry);
  }

  public RecordReader reader() {
    return new RecordReader(storage);
  }

  /** The version of a record that is or was readable. */
  public long version(ObjectRecord record) {
    return record.version(seqOfTicket);
  }

  public long version(RecordCursor record) {
    return record.version(seqOfTicket);
  }

  public StoredObject decode(ObjectRecord record) {
    return record.decode(names, version(record));
  }

  public String type(RecordCursor record) {
    return record.type(names);
  }

  public String type(ObjectRecord record) {
    return record.type(names);
  }

  private long seqOfTicket(long ticket) {
    Long seq = seqByTicket.get(ticket);
    if (seq == null) {
      seq = entries.require(Entries.key(TICKET_PREFIX, ticket)).nextUnsigned();
      if (seqByTicket.size() >= CACHED_TICKETS) {
        seqByTicket.clear();
      }
      seqByTicket.put(ticket, seq);
    }
    return seq;
  }
}
