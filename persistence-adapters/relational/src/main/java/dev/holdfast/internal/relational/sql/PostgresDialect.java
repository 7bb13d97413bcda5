package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.store.spi.RecordChanges;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.sql.Connection;
import java.sql.PreparedStatement;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.util.Arrays;
import java.util.Collection;
import java.util.List;
import java.util.Set;
import java.util.stream.Stream;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;

/** PostgreSQL's SQL. No setting outlasts a transaction, since the pool may be shared. */
final class PostgresDialect implements SqlDialect {
  private static final System.Logger LOG = System.getLogger(PostgresDialect.class.getName());
  private static final SessionFactory FACTORY = SessionFactories.build("PostgreSQL", 14, 0);

  /** The letters of "holdfast". */
  private static final long FIRST_START_LOCK = 0x686f6c6466617374L;

  /** Only remote_apply is stricter than on. A wait for a lock outlasts its idle holder. */
  private static final String SETTINGS =
      """
      set_config('synchronous_commit', case current_setting('synchronous_commit')
        when 'remote_apply' then 'remote_apply' else 'on' end, true) as durability,
      set_config('idle_in_transaction_session_timeout', '5s', true) as idling,
      set_config('lock_timeout', '15s', true) as waiting
      """;

  private static final int LARGE_BATCH_ROWS = 512;

  private static final String WRITE_START = "with holdfast_claim as ";

  @Override
  public SessionFactory factory() {
    return FACTORY;
  }

  @Override
  public String textType() {
    return "varchar(200) collate \"C\"";
  }

  @Override
  public String bytesType() {
    return "bytea";
  }

  @Override
  public void afterBegin(StatelessSession session) {
    // After waiting for a lock, a transaction must see the changes of the previous holder.
    Sessions.execute(session, "set transaction isolation level read committed; select " + SETTINGS);
  }

  @Override
  public void afterCommit(StatelessSession session) {
    // The commit has waited for the sync.
  }

  @Override
  public boolean hasTable(StatelessSession session, String name) {
    return session
        .createNativeQuery(
            """
            select exists (select from pg_tables
              where schemaname = any(current_schemas(false)) and tablename = :name)
            """,
            Boolean.class)
        .setParameter("name", name)
        .getSingleResult();
  }

  @Override
  public void lockForFirstStart(StatelessSession session) {
    Sessions.execute(session, "select pg_advisory_xact_lock(" + FIRST_START_LOCK + ")");
  }

  @Override
  public boolean isDuplicate(StorageException failure) {
    return false;
  }

  @Override
  public boolean canBeSafe(StatelessSession session) {
    return true;
  }

  @Override
  public List<String> risks(StatelessSession session) {
    return session
        .createNativeQuery(
            """
            select name from pg_settings
            where name in ('fsync', 'full_page_writes') and setting = 'off' order by name
            """,
            String.class)
        .list()
        .stream()
        .map(name -> "has " + name + "=off, so a power cut may lose commits; turn it on")
        .toList();
  }

  @Override
  public String range(ValueTable<?> table) {
    // Given both bounds and no statistics, the planner sorts the whole range for every page.
    return """
    (select %2$s, data from %1$s where %2$s >= :low order by %2$s limit :rows) as page
    where %2$s < :high order by %2$s
    """
        .formatted(table.name(), table.keyColumn());
  }

  @Override
  public Paging paging() {
    return new Paging(1_024, 128, 1_024);
  }

  /**
   * The whole batch is one statement that commits by itself. That takes one round trip, and the
   * row's lock is never held while the database waits for this process to go on.
   */
  @Override
  public boolean write(Sessions sessions, WriteClaim claim, WriteBatch batch) {
    return sessions.read(
        session -> Sessions.jdbc(session, connection -> write(connection, claim, batch)));
  }

  /** The idle timeout does not cover a statement whose last packet never arrives. */
  @Override
  public boolean endStalledWrite(StatelessSession session, String storeKey) {
    return Sessions.jdbc(
        session,
        connection -> {
          try (PreparedStatement statement =
              connection.prepareStatement(
                  """
                  select pg_terminate_backend(pid) from pg_stat_activity
                  where backend_xid = (select xmax from holdfast_store where store_key = ?)
                    and datname = current_database() and starts_with(query, ?)
                  """)) {
            statement.setString(1, storeKey);
            statement.setString(2, WRITE_START);
            return isTrue(statement);
          } catch (SQLException e) {
            if (!"42501".equals(e.getSQLState())) {
              throw e;
            }
            LOG.log(System.Logger.Level.DEBUG, "not allowed to end a stalled write; waiting");
            return false;
          }
        });
  }

  @Override
  public long sizeBytes(StatelessSession session, WriteClaim store) {
    return session
        .createNativeQuery(
            "select pg_total_relation_size('%s') + pg_total_relation_size('%s')"
                .formatted(store.objects().name(), store.entries().name()),
            Long.class)
        .getSingleResult();
  }

  private static boolean write(Connection connection, WriteClaim claim, WriteBatch batch)
      throws SQLException {
    RecordChanges records = batch.records();
    List<Step> steps =
        Stream.of(
                delete(
                    claim.objects(),
                    Arrays.stream(records.deletedIds()).boxed().toArray(Long[]::new)),
                putRecords(claim.objects(), records),
                delete(claim.entries(), names(batch.deletedEntries())),
                put(claim.entries(), names(batch.entries().keySet()), batch.entries().values()))
            .filter(step -> step.arrays().get(0).length > 0)
            .toList();
    StringBuilder sql = new StringBuilder(WRITE_START);
    // With the id in its text, not even a statement that a pooler mixed up writes to another store.
    sql.append("(update holdfast_store set fence = fence + 1 where id = ").append(claim.storeId());
    sql.append(" and owner = ? and fence = ? returning ").append(SETTINGS).append(')');
    steps.forEach(step -> sql.append(", ").append(step.sql()));
    // Naming every column keeps the planner from dropping the settings as unused.
    sql.append(" select count(holdfast_claim.*) > 0 from holdfast_claim");
    try (PreparedStatement statement = connection.prepareStatement(sql.toString())) {
      statement.setString(1, claim.owner());
      statement.setLong(2, claim.fence());
      int parameter = 3;
      for (Step step : steps) {
        for (Object[] array : step.arrays()) {
          String type = array instanceof Long[] ? "int8" : "bytea";
          statement.setArray(parameter++, connection.createArrayOf(type, array));
        }
      }
      return isTrue(statement);
    }
  }

  /**
   * Rows above the highest id need not expect a conflict, which makes their insert faster. That is
   * worth the longer plan for a large batch.
   */
  private static Step putRecords(ValueTable<Long> table, RecordChanges records) {
    Step put =
        put(
            table,
            records.puts().mapToObj(records::id).toArray(Long[]::new),
            records.puts().mapToObj(records::record).toList());
    if (records.size() < LARGE_BATCH_ROWS) {
      return put;
    }
    return new Step(
        """
        given (id, data) as not materialized
          (select * from unnest(?, ?) where exists (select from holdfast_claim)),
        highest (id) as (select coalesce(max(id), -1) from %1$s),
        added as (insert into %1$s select * from given where id > (select id from highest)),
        replaced as (insert into %1$s select * from given where id <= (select id from highest)
          on conflict (id) do update set data = excluded.data)
        """
            .formatted(table.name()),
        put.arrays());
  }

  private static Step put(ValueTable<?> table, Object[] keys, Collection<byte[]> values) {
    return new Step(
        """
        put_%2$s as (insert into %1$s select * from unnest(?, ?)
          where exists (select from holdfast_claim) on conflict (%2$s) do update set data = excluded.data)
        """
            .formatted(table.name(), table.keyColumn()),
        List.of(keys, values.toArray(byte[][]::new)));
  }

  private static Step delete(ValueTable<?> table, Object[] keys) {
    return new Step(
        "delete_%2$s as (delete from %1$s where %2$s = any(?) and exists (select from holdfast_claim))"
            .formatted(table.name(), table.keyColumn()),
        List.<Object[]>of(keys));
  }

  private static byte[][] names(Set<String> keys) {
    return keys.stream().map(KeyRules::bytes).toArray(byte[][]::new);
  }

  private static boolean isTrue(PreparedStatement query) throws SQLException {
    try (ResultSet rows = query.executeQuery()) {
      return rows.next() && rows.getBoolean(1);
    }
  }

  /** The named subqueries for one part of a batch, and their array parameters, keys first. */
  private record Step(String sql, List<Object[]> arrays) {}
}
