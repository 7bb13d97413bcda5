package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.relational.h2.H2FileSystem;
import dev.holdfast.internal.store.spi.RecordChanges;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.SQLException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collection;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;

/** H2's SQL, whether it is embedded or a server. */
final class H2Dialect implements SqlDialect {
  private static final SessionFactory FACTORY = SessionFactories.build("H2", 2, 3);

  private static final int BATCH_ROWS = 1_024;
  private static final int BATCH_BYTES = 1 << 20;

  @Override
  public SessionFactory factory() {
    return FACTORY;
  }

  @Override
  public String textType() {
    return "varchar_casesensitive(200)";
  }

  @Override
  public String bytesType() {
    return "varbinary";
  }

  @Override
  public void afterBegin(StatelessSession session) {
    // H2 has no settings that last for one transaction.
  }

  @Override
  public void afterCommit(StatelessSession session) {
    // H2 never syncs a commit by itself.
    Sessions.execute(session, "checkpoint sync");
  }

  @Override
  public boolean hasTable(StatelessSession session, String name) {
    return session
        .createNativeQuery(
            """
            select count(*) > 0 from information_schema.tables
            where table_schema = current_schema and lower(table_name) = :name
            """,
            Boolean.class)
        .setParameter("name", name)
        .getSingleResult();
  }

  @Override
  public void lockForFirstStart(StatelessSession session) {
    // Each CREATE TABLE commits, which would release the lock.
  }

  @Override
  public boolean isDuplicate(StorageException failure) {
    return failure.getCause() instanceof SQLException cause
        && Arrays.asList("23505", "42S01", "42S11", "90045").contains(cause.getSQLState());
  }

  @Override
  public boolean canBeSafe(StatelessSession session) {
    return risks(session).isEmpty();
  }

  @Override
  public List<String> risks(StatelessSession session) {
    String path =
        session.createNativeQuery("select database_path()", String.class).getSingleResult();
    if (path == null) {
      return List.of("is in memory, and loses everything when it closes");
    }
    return H2FileSystem.owns(path)
        ? List.of()
        : List.of("is an H2 whose file Holdfast does not write itself; a crash may lose commits");
  }

  @Override
  public String range(ValueTable<?> table) {
    return "%1$s where %2$s >= :low and %2$s < :high order by %2$s limit :rows"
        .formatted(table.name(), table.keyColumn());
  }

  @Override
  public Paging paging() {
    // H2 reads a whole value to tell its length, and compares each row with every key asked for.
    return new Paging(16, 16, 128);
  }

  @Override
  public boolean write(Sessions sessions, WriteClaim claim, WriteBatch batch) {
    return sessions.transact(
        session -> Sessions.jdbc(session, connection -> write(connection, claim, batch)));
  }

  @Override
  public boolean endStalledWrite(StatelessSession session, String storeKey) {
    return false;
  }

  @Override
  public long sizeBytes(StatelessSession session, WriteClaim store) {
    return session
        .createNativeQuery(
            """
            select coalesce(sum(
              db_object_approximate_total_size('TABLE', table_schema, table_name)), 0)
            from information_schema.tables
            where table_schema = current_schema and lower(table_name) in (:objects, :entries)
            """,
            Long.class)
        .setParameter("objects", store.objects().name())
        .setParameter("entries", store.entries().name())
        .getSingleResult();
  }

  private static boolean advance(Connection connection, WriteClaim claim) throws SQLException {
    try (PreparedStatement statement =
        connection.prepareStatement(
            "update holdfast_store set fence = fence + 1 where id = ? and owner = ? and fence = ?")) {
      statement.setLong(1, claim.storeId());
      statement.setString(2, claim.owner());
      statement.setLong(3, claim.fence());
      return statement.executeUpdate() == 1;
    }
  }

  private static boolean write(Connection connection, WriteClaim claim, WriteBatch batch)
      throws SQLException {
    if (!advance(connection, claim)) {
      return false;
    }
    RecordChanges records = batch.records();
    ValueTable<Long> objects = claim.objects();
    delete(connection, objects, Arrays.stream(records.deletedIds()).boxed().toList(), id -> id);
    put(connection, objects, records.puts().boxed().toList(), records::id, records::record);
    delete(connection, claim.entries(), batch.deletedEntries(), KeyRules::bytes);
    put(
        connection,
        claim.entries(),
        batch.entries().entrySet(),
        entry -> KeyRules.bytes(entry.getKey()),
        Map.Entry::getValue);
    return true;
  }

  /** One statement takes many rows as arrays, which H2 runs faster than a JDBC batch. */
  private static <T, K> void put(
      Connection connection,
      ValueTable<K> table,
      Collection<T> items,
      Function<T, K> key,
      Function<T, byte[]> value)
      throws SQLException {
    if (items.isEmpty()) {
      return;
    }
    String sql =
        "merge into %s key (%s) select * from unnest(cast(? as %s array), cast(? as varbinary array))"
            .formatted(
                table.name(),
                table.keyColumn(),
                table.keyType() == Long.class ? "bigint" : "varbinary");
    try (PreparedStatement statement = connection.prepareStatement(sql)) {
      for (Iterator<T> rest = items.iterator(); rest.hasNext(); ) {
        List<K> keys = new ArrayList<>();
        List<byte[]> values = new ArrayList<>();
        for (long bytes = 0; rest.hasNext() && keys.size() < BATCH_ROWS && bytes < BATCH_BYTES; ) {
          T item = rest.next();
          byte[] data = value.apply(item);
          keys.add(key.apply(item));
          values.add(data);
          bytes += data.length;
        }
        statement.setObject(1, keys.toArray(table.newArray()));
        statement.setObject(2, values.toArray(byte[][]::new));
        statement.executeUpdate();
      }
    }
  }

  private static <T, K> void delete(
      Connection connection, ValueTable<K> table, Collection<T> items, Function<T, K> key)
      throws SQLException {
    if (items.isEmpty()) {
      return;
    }
    try (PreparedStatement statement =
        connection.prepareStatement(
            "delete from " + table.name() + " where " + table.keyColumn() + " = ?")) {
      int rows = 0;
      for (T item : items) {
        statement.setObject(1, key.apply(item));
        statement.addBatch();
        if (++rows % BATCH_ROWS == 0 || rows == items.size()) {
          statement.executeBatch();
        }
      }
    }
  }
}
