package dev.holdfast.internal.benchmarks.contender;

import com.zaxxer.hikari.HikariDataSource;
import dev.holdfast.internal.benchmarks.contender.Rows.Row;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.hibernate.FlushMode;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;
import org.hibernate.cfg.AvailableSettings;
import org.hibernate.cfg.Configuration;

/** Hibernate entities, on embedded H2 or on PostgreSQL. */
final class HibernateEntities implements ContenderStore {
  private static final int BATCH_SIZE = 50;

  private final HikariDataSource pool = new HikariDataSource();
  private final SessionFactory sessions;

  /** H2 syncs only when it is told to after each commit. */
  private final boolean needsSync;

  private HibernateEntities(Path directory, String url) {
    boolean isNew = markUsed(directory);
    needsSync = url.startsWith("jdbc:h2:");
    pool.setJdbcUrl(url);
    Configuration configuration =
        new Configuration()
            .addAnnotatedClass(Rows.TextRow.class)
            .addAnnotatedClass(Rows.BytesRow.class)
            .addAnnotatedClass(Rows.ListRow.class)
            .setProperty(AvailableSettings.HBM2DDL_AUTO, isNew ? "create" : "none")
            .setProperty(AvailableSettings.STATEMENT_BATCH_SIZE, BATCH_SIZE)
            .setProperty(AvailableSettings.ORDER_INSERTS, true)
            // By default a join table's key starts with the position, and every load scans it all.
            .setProperty(AvailableSettings.COLUMN_ORDERING_STRATEGY, "legacy")
            .setProperty(AvailableSettings.DEFAULT_BATCH_FETCH_SIZE, BATCH_SIZE);
    configuration.getProperties().put(AvailableSettings.JAKARTA_NON_JTA_DATASOURCE, pool);
    sessions = configuration.buildSessionFactory();
    if (!isNew && !needsSync) {
      // Until autovacuum has done this, PostgreSQL would plan the join of a list blindly.
      execute("ANALYZE ListRow, ListRow_ListRow");
    }
  }

  static HibernateEntities onH2(Path directory) {
    return new HibernateEntities(
        directory,
        "jdbc:h2:file:" + directory.toAbsolutePath().resolve("nodes") + ";WRITE_DELAY=0");
  }

  static HibernateEntities onPostgres(StoreAddress address) {
    return new HibernateEntities(
        address.directory(), address.postgres() + "&reWriteBatchedInserts=true");
  }

  @Override
  public void insert(Blueprint blueprint) {
    for (Blueprint.Batch batch : blueprint.batches()) {
      if (blueprint.shape() == Shape.LISTS) {
        // A stateless session would end a JDBC batch at each change of table.
        sessions.inTransaction(session -> persistLists(blueprint, batch, session));
      } else {
        sessions.inStatelessTransaction(session -> insert(blueprint, batch, session));
      }
      sync();
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    Class<? extends Row> type = Rows.blank(blueprint.shape(), 0).getClass();
    return sessions.fromTransaction(
        session -> {
          session.setDefaultReadOnly(true);
          session.setHibernateFlushMode(FlushMode.MANUAL);
          List<Row> heads =
              blueprint.headKeys().stream()
                  .<Row>map(key -> session.getReference(type, key))
                  .toList();
          return GraphWalk.over(blueprint, heads, Row::showTo);
        });
  }

  @Override
  public IntConsumer updater(Blueprint blueprint) {
    return graph -> {
      sessions.inTransaction(
          session -> session.find(Rows.TextRow.class, blueprint.key(graph)).number++);
      sync();
    };
  }

  @Override
  public void close() {
    sessions.close();
    pool.close();
  }

  private static void insert(Blueprint blueprint, Blueprint.Batch batch, StatelessSession session) {
    session.setJdbcBatchSize(BATCH_SIZE);
    for (int i = batch.from(); i < batch.to(); i++) {
      session.insert(row(blueprint, i));
    }
  }

  private static void persistLists(Blueprint blueprint, Blueprint.Batch batch, Session session) {
    List<Row> rows =
        IntStream.range(batch.from(), batch.to())
            .mapToObj(index -> Rows.blank(blueprint.shape(), blueprint.key(index)))
            .toList();
    for (int i = batch.from(); i < batch.to(); i++) {
      int index = i;
      // A stateful session accepts no stand-in rows that have only an id.
      rows.get(index - batch.from())
          .fill(
              index,
              reference -> {
                int target = blueprint.target(index, reference);
                return target < batch.to()
                    ? rows.get(target - batch.from())
                    : session.getReference(Rows.ListRow.class, blueprint.key(target));
              });
    }
    rows.forEach(session::persist);
  }

  private static Row row(Blueprint blueprint, int index) {
    Row row = Rows.blank(blueprint.shape(), blueprint.key(index));
    row.fill(
        index,
        reference -> {
          long key = blueprint.key(blueprint.target(index, reference));
          return key == Blueprint.NONE ? null : Rows.blank(blueprint.shape(), key);
        });
    return row;
  }

  /** Marks the directory as used, and returns whether the store is new. */
  private static boolean markUsed(Path directory) {
    try {
      return directory.resolve("used").toFile().createNewFile();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  private void sync() {
    if (needsSync) {
      execute("CHECKPOINT SYNC");
    }
  }

  private void execute(String sql) {
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new IllegalStateException(sql + " failed", e);
    }
  }
}
