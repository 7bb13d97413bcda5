package dev.holdfast.internal.relational;

import dev.holdfast.internal.relational.sql.CatalogRow;
import dev.holdfast.internal.relational.sql.KeyRules;
import dev.holdfast.internal.relational.sql.Schema;
import dev.holdfast.internal.relational.sql.SchemaRow;
import dev.holdfast.internal.relational.sql.Sessions;
import jakarta.persistence.criteria.CriteriaQuery;
import jakarta.persistence.criteria.Root;
import java.util.Comparator;
import java.util.List;
import java.util.Optional;
import java.util.OptionalLong;
import java.util.stream.Stream;
import org.hibernate.StatelessSession;
import org.hibernate.query.criteria.HibernateCriteriaBuilder;

/**
 * A few small named values that all servers on a database share. Thread-safe.
 *
 * <p>Names are 1 to 200 printable ASCII characters. Content is opaque, up to 1 MiB. Changes happen
 * one after another, and each is durable when it returns.
 */
public final class CatalogTable {
  /** The version of a row that does not exist. */
  public static final long ABSENT = 0;

  private static final int MAX_CONTENT_BYTES = 1 << 20;

  private final Sessions sessions;

  CatalogTable(Sessions sessions) {
    this.sessions = sessions;
  }

  public Optional<Row> find(String name) {
    KeyRules.check(name);
    return Optional.ofNullable(sessions.read(session -> session.get(CatalogRow.class, name)))
        .map(CatalogTable::toRow);
  }

  /** Returns the rows whose names start with the prefix, as of one moment and sorted by name. */
  public List<Row> list(String prefix) {
    if (!prefix.isEmpty()) {
      KeyRules.check(prefix);
    }
    String pattern = prefix.replaceAll("[!%_]", "!$0") + "%";
    List<CatalogRow> rows =
        sessions.read(
            session -> {
              HibernateCriteriaBuilder builder = session.getCriteriaBuilder();
              CriteriaQuery<CatalogRow> query = builder.createQuery(CatalogRow.class);
              Root<CatalogRow> row = query.from(CatalogRow.class);
              query.where(builder.like(row.get("name"), pattern, '!'));
              return session.createQuery(query).list();
            });
    return rows.stream().map(CatalogTable::toRow).sorted(Comparator.comparing(Row::name)).toList();
  }

  /**
   * Applies all the changes if every row has the expected version, and otherwise applies none.
   *
   * @return the new version of the rows that were put; empty if a version differed
   * @throws StorageException if the outcome is unknown; see {@link #settle}
   */
  public OptionalLong compareAndSet(Change... changes) {
    if (Stream.of(changes).map(Change::name).distinct().count() < changes.length) {
      throw new IllegalArgumentException("two changes name the same row");
    }
    return sessions.transact(
        session -> {
          SchemaRow schema = Schema.lock(session);
          for (Change change : changes) {
            CatalogRow row = session.get(CatalogRow.class, change.name());
            if ((row == null ? ABSENT : row.version) != change.expectedVersion()) {
              return OptionalLong.empty();
            }
          }
          schema.catalogVersion++;
          session.update(schema);
          for (Change change : changes) {
            apply(session, change, schema.catalogVersion);
          }
          return OptionalLong.of(schema.catalogVersion);
        });
  }

  /** Waits until every failed change has ended for good, so that a read shows its outcome. */
  public void settle() {
    // An empty change also makes every earlier commit durable.
    compareAndSet();
  }

  private static void apply(StatelessSession session, Change change, long version) {
    boolean exists = change.expectedVersion() != ABSENT;
    if (change instanceof Put put) {
      CatalogRow row = new CatalogRow(put.name(), version, put.content());
      if (exists) {
        session.update(row);
      } else {
        session.insert(row);
      }
    } else if (exists) {
      session.delete(new CatalogRow(change.name(), version, new byte[0]));
    }
  }

  private static Row toRow(CatalogRow row) {
    return new Row(row.name, row.version, row.content);
  }

  /** A row as it was read. A name never has the same version twice, even after a delete. */
  @SuppressWarnings("ArrayRecordComponent") // The caller owns the array.
  public record Row(String name, long version, byte[] content) {}

  /** A change to one row, conditional on the row's version, which may be {@link #ABSENT}. */
  public sealed interface Change {
    String name();

    long expectedVersion();
  }

  /** Inserts or replaces a row. */
  @SuppressWarnings("ArrayRecordComponent") // The array is only passed on.
  public record Put(String name, long expectedVersion, byte[] content) implements Change {
    public Put {
      KeyRules.check(name);
      if (content.length > MAX_CONTENT_BYTES) {
        throw new IllegalArgumentException("a catalog row of " + content.length + " bytes");
      }
    }
  }

  /** Removes a row. */
  public record Delete(String name, long expectedVersion) implements Change {
    public Delete {
      KeyRules.check(name);
    }
  }
}
