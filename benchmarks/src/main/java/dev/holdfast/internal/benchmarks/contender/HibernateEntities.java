package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.contender.Rows.Row;
import dev.holdfast.internal.benchmarks.work.Blueprint;
import dev.holdfast.internal.benchmarks.work.GraphWalk;
import dev.holdfast.internal.benchmarks.work.Shape;
import java.nio.file.Path;
import java.util.List;
import java.util.function.IntConsumer;
import java.util.stream.IntStream;
import org.hibernate.FlushMode;
import org.hibernate.Session;
import org.hibernate.SessionFactory;
import org.hibernate.StatelessSession;

/** Hibernate entities, on embedded H2 or on PostgreSQL. */
final class HibernateEntities implements ContenderStore {
  private final HibernateDatabase database;
  private final SessionFactory sessions;

  private HibernateEntities(Path directory, String url) {
    database =
        new HibernateDatabase(
            directory, url, List.of(Rows.TextRow.class, Rows.BytesRow.class, Rows.ListRow.class));
    sessions = database.sessions();
    if (database.isReopenedPostgres()) {
      // Until autovacuum has done this, PostgreSQL would plan the join of a list blindly.
      database.execute("ANALYZE ListRow, ListRow_ListRow");
    }
  }

  static HibernateEntities onH2(Path directory) {
    return new HibernateEntities(directory, HibernateDatabase.h2Url(directory));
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
      database.sync();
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
      database.sync();
    };
  }

  @Override
  public void close() {
    database.close();
  }

  private static void insert(Blueprint blueprint, Blueprint.Batch batch, StatelessSession session) {
    session.setJdbcBatchSize(HibernateDatabase.BATCH_SIZE);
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
}
