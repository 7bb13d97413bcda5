package dev.holdfast.internal.benchmarks.contender;

import com.zaxxer.hikari.HikariDataSource;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.AvailableSettings;
import org.hibernate.cfg.Configuration;

/** Hibernate's sessions on a pool of connections, with the tables of some entities. Thread-safe. */
final class HibernateDatabase implements AutoCloseable {
  static final int BATCH_SIZE = 50;

  private final HikariDataSource pool = new HikariDataSource();
  private final SessionFactory sessions;
  private final boolean isNew;
  private final boolean isH2;

  HibernateDatabase(Path directory, String url, List<Class<?>> entities) {
    isNew = markUsed(directory);
    isH2 = url.startsWith("jdbc:h2:");
    pool.setJdbcUrl(url);
    Configuration configuration =
        new Configuration()
            .setProperty(AvailableSettings.HBM2DDL_AUTO, isNew ? "create" : "none")
            .setProperty(AvailableSettings.STATEMENT_BATCH_SIZE, BATCH_SIZE)
            .setProperty(AvailableSettings.ORDER_INSERTS, true)
            // By default a join table's key starts with the position, and every load scans it all.
            .setProperty(AvailableSettings.COLUMN_ORDERING_STRATEGY, "legacy")
            .setProperty(AvailableSettings.DEFAULT_BATCH_FETCH_SIZE, BATCH_SIZE);
    entities.forEach(configuration::addAnnotatedClass);
    configuration.getProperties().put(AvailableSettings.JAKARTA_NON_JTA_DATASOURCE, pool);
    sessions = configuration.buildSessionFactory();
  }

  static String h2Url(Path directory) {
    return "jdbc:h2:file:" + directory.toAbsolutePath().resolve("nodes") + ";WRITE_DELAY=0";
  }

  SessionFactory sessions() {
    return sessions;
  }

  boolean isReopenedPostgres() {
    return !isNew && !isH2;
  }

  /** Call it after each commit, since H2 syncs only when it is told to. */
  void sync() {
    if (isH2) {
      execute("CHECKPOINT SYNC");
    }
  }

  void execute(String sql) {
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute(sql);
    } catch (SQLException e) {
      throw new IllegalStateException(sql + " failed", e);
    }
  }

  @Override
  public void close() {
    sessions.close();
    pool.close();
  }

  /** Marks the directory as used, and returns whether the store is new. */
  private static boolean markUsed(Path directory) {
    try {
      return directory.resolve("used").toFile().createNewFile();
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
