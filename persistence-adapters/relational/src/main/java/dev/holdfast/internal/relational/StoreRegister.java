package dev.holdfast.internal.relational;

import dev.holdfast.internal.relational.sql.KeyRules;
import dev.holdfast.internal.relational.sql.Schema;
import dev.holdfast.internal.relational.sql.SchemaRow;
import dev.holdfast.internal.relational.sql.Sessions;
import dev.holdfast.internal.relational.sql.SqlDialect;
import dev.holdfast.internal.relational.sql.StoreRow;
import dev.holdfast.internal.relational.sql.WriteClaim;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import jakarta.persistence.criteria.CriteriaQuery;
import java.util.List;
import java.util.Optional;
import java.util.UUID;
import org.hibernate.LockMode;
import org.hibernate.StatelessSession;
import org.jspecify.annotations.Nullable;

/**
 * Records which stores exist, and which owner may write each store. Thread-safe.
 *
 * <p>A write locks its store's row until the write ends, and happens only if the row has the fence
 * of its {@link WriteClaim}. So once the fence has moved, every earlier write has either ended or
 * can never happen, even if its packets arrive late. Each write moves the fence too, so a database
 * that was set back refuses the next write.
 */
final class StoreRegister {
  private final Sessions sessions;
  private final SqlDialect dialect;

  StoreRegister(Sessions sessions) {
    this.sessions = sessions;
    this.dialect = sessions.dialect();
  }

  WriteClaim create(String key) {
    KeyRules.check(key);
    return sessions.transact(
        session -> {
          SchemaRow schema = Schema.lock(session);
          StoreRow row = lock(session, key);
          if (row != null && row.ready) {
            throw new StoreException(ErrorCode.CONFLICT, describe(key) + " exists already");
          }
          long id = ++schema.lastStoreId;
          session.update(schema);
          if (row != null) {
            remove(session, row);
          }
          row = new StoreRow();
          row.key = key;
          row.id = id;
          session.insert(row);
          Schema.createStoreTables(session, dialect, WriteClaim.of(row));
          row.ready = true;
          return advance(session, row, newOwner());
        });
  }

  WriteClaim takeOver(String key, @Nullable String run) {
    KeyRules.check(key);
    endStalledWrite(key);
    return sessions.transact(
        session -> {
          StoreRow row = lock(session, key);
          if (run != null
              && !Sessions.jdbc(session, connection -> NodeTable.lock(connection, run))) {
            throw StorageException.unavailable("this node has lost its lease in " + sessions, null);
          }
          if (row == null || !row.ready) {
            throw StorageException.corrupt(
                describe(key) + " is missing; put it back, or delete its service", null);
          }
          return advance(session, row, newOwner());
        });
  }

  /** Moves the fence past every write so far. Returns empty if the store has another owner. */
  Optional<WriteClaim> renew(WriteClaim claim) {
    if (!isOwner(claim, sessions.read(session -> session.get(StoreRow.class, claim.key())))) {
      return Optional.empty();
    }
    endStalledWrite(claim.key());
    return sessions.transact(
        session -> {
          // The fence may be past the claim's, after a renewal whose answer was lost.
          StoreRow row = lock(session, claim.key());
          return row != null && isOwner(claim, row)
              ? Optional.of(advance(session, row, claim.owner()))
              : Optional.empty();
        });
  }

  void drop(String key) {
    KeyRules.check(key);
    endStalledWrite(key);
    sessions.transact(
        session -> {
          Schema.lock(session);
          StoreRow row = lock(session, key);
          if (row != null) {
            row.ready = false;
            advance(session, row, "");
            remove(session, row);
          }
          return true;
        });
  }

  boolean isReady(String key) {
    StoreRow row = sessions.read(session -> session.get(StoreRow.class, key));
    return row != null && row.ready;
  }

  List<String> keys() {
    return sessions.read(
        session -> {
          CriteriaQuery<String> query = session.getCriteriaBuilder().createQuery(String.class);
          query.select(query.from(StoreRow.class).get("key"));
          return session.createQuery(query).list().stream().sorted().toList();
        });
  }

  String describe(String key) {
    return "the store " + StoreException.quote(key) + " in " + sessions;
  }

  private void endStalledWrite(String key) {
    sessions.read(session -> dialect.endStalledWrite(session, key));
  }

  private void remove(StatelessSession session, StoreRow row) {
    Schema.dropStoreTables(session, dialect, WriteClaim.of(row));
    session.delete(row);
  }

  private static boolean isOwner(WriteClaim claim, @Nullable StoreRow row) {
    return row != null && row.owner.equals(claim.owner()) && row.fence >= claim.fence();
  }

  private static @Nullable StoreRow lock(StatelessSession session, String key) {
    return session.get(StoreRow.class, key, LockMode.PESSIMISTIC_WRITE);
  }

  private static WriteClaim advance(StatelessSession session, StoreRow row, String owner) {
    row.owner = owner;
    row.fence++;
    session.update(row);
    return WriteClaim.of(row);
  }

  private static String newOwner() {
    return UUID.randomUUID().toString();
  }
}
