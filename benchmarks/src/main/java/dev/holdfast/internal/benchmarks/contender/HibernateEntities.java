package dev.holdfast.internal.benchmarks.contender;

import com.zaxxer.hikari.HikariDataSource;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.Walk;
import java.nio.file.Files;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.List;
import java.util.function.IntConsumer;
import org.hibernate.FlushMode;
import org.hibernate.SessionFactory;
import org.hibernate.cfg.AvailableSettings;
import org.hibernate.cfg.Configuration;
import org.jspecify.annotations.Nullable;

/** Hibernate entities on embedded H2, which syncs only when it is told to after each commit. */
final class HibernateEntities implements OpenStore {
  private static final int BATCH_SIZE = 50;

  private final HikariDataSource pool = new HikariDataSource();
  private final SessionFactory sessions;

  HibernateEntities(Path directory) {
    boolean isNew = !Files.exists(directory.resolve("nodes.mv.db"));
    pool.setJdbcUrl(
        "jdbc:h2:file:" + directory.toAbsolutePath().resolve("nodes") + ";WRITE_DELAY=0");
    Configuration configuration =
        new Configuration()
            .addAnnotatedClass(NodeEntity.class)
            .setProperty(AvailableSettings.HBM2DDL_AUTO, isNew ? "create-only" : "none")
            .setProperty(AvailableSettings.STATEMENT_BATCH_SIZE, BATCH_SIZE)
            .setProperty(AvailableSettings.DEFAULT_BATCH_FETCH_SIZE, BATCH_SIZE);
    configuration.getProperties().put(AvailableSettings.JAKARTA_NON_JTA_DATASOURCE, pool);
    sessions = configuration.buildSessionFactory();
  }

  @Override
  public void insert(Blueprint blueprint) {
    for (Blueprint.Batch batch : blueprint.batches()) {
      sessions.inStatelessTransaction(
          session -> {
            session.setJdbcBatchSize(BATCH_SIZE);
            for (int i = batch.from(); i < batch.to(); i++) {
              NodeEntity node = new NodeEntity();
              node.id = blueprint.key(i);
              node.number = Blueprint.number(i);
              node.text = Blueprint.text(i);
              node.left = reference(blueprint.key(blueprint.left(i)));
              node.right = reference(blueprint.key(blueprint.right(i)));
              session.insert(node);
            }
          });
      sync();
    }
  }

  @Override
  public long traverse(Blueprint blueprint) {
    return sessions.fromTransaction(
        session -> {
          session.setDefaultReadOnly(true);
          session.setHibernateFlushMode(FlushMode.MANUAL);
          List<NodeEntity> heads =
              blueprint.headKeys().stream()
                  .map(key -> session.getReference(NodeEntity.class, key))
                  .toList();
          return Walk.over(blueprint, heads, NodeEntity::showTo);
        });
  }

  @Override
  public IntConsumer updater(Blueprint blueprint) {
    return graph -> {
      sessions.inTransaction(
          session -> session.find(NodeEntity.class, blueprint.key(graph)).number++);
      sync();
    };
  }

  @Override
  public void close() {
    sessions.close();
    pool.close();
  }

  private void sync() {
    try (Connection connection = pool.getConnection();
        Statement statement = connection.createStatement()) {
      statement.execute("CHECKPOINT SYNC");
    } catch (SQLException e) {
      throw new IllegalStateException("H2 did not sync", e);
    }
  }

  private static @Nullable NodeEntity reference(long key) {
    if (key == Blueprint.NONE) {
      return null;
    }
    NodeEntity target = new NodeEntity();
    target.id = key;
    return target;
  }
}
