package dev.holdfast.internal.benchmarks.contender;

import dev.holdfast.internal.benchmarks.work.AssetCatalog;
import jakarta.persistence.Column;
import jakarta.persistence.Entity;
import jakarta.persistence.Id;
import jakarta.persistence.Index;
import jakarta.persistence.Table;
import jakarta.persistence.Version;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import org.hibernate.StatelessSession;
import org.hibernate.query.SelectionQuery;

/** Assets as Hibernate entities on H2, in stateless sessions that reuse their queries. */
final class HibernateAssets implements AssetStore {
  private final HibernateDatabase database;

  @Entity(name = "Asset")
  @Table(indexes = {@Index(columnList = "due"), @Index(columnList = "site")})
  static class AssetEntity {
    @Id long id;
    @Version Long version = 0L;

    @Column(unique = true, nullable = false, length = AssetCatalog.MOST_TEXT_LENGTH)
    String serial = "";

    @Column(nullable = false)
    Instant due = Instant.EPOCH;

    @Column(nullable = false, length = AssetCatalog.MOST_TEXT_LENGTH)
    String site = "";

    long number;
  }

  HibernateAssets(Path directory) {
    // The default cache is too small for the indexes, which random keys touch everywhere.
    long cacheKilobytes = Runtime.getRuntime().maxMemory() / 4 / 1024;
    String url = HibernateDatabase.h2Url(directory) + ";CACHE_SIZE=" + cacheKilobytes;
    database = new HibernateDatabase(directory, url, List.of(AssetEntity.class));
  }

  @Override
  public void insert(AssetCatalog catalog, int from, int to) {
    database
        .sessions()
        .inStatelessTransaction(
            session -> {
              session.setJdbcBatchSize(HibernateDatabase.BATCH_SIZE);
              for (int position = from; position < to; position++) {
                session.insert(entity(position, catalog.numberAt(position)));
              }
            });
    database.sync();
  }

  @Override
  public void read(Consumer<Searches> work) {
    database.sessions().inStatelessTransaction(session -> work.accept(new Selections(session)));
  }

  @Override
  public void close() {
    database.close();
  }

  private static AssetEntity entity(long id, int number) {
    AssetEntity entity = new AssetEntity();
    entity.id = id;
    entity.serial = AssetCatalog.serial(number);
    entity.due = AssetCatalog.due(number);
    entity.site = AssetCatalog.site(number);
    entity.number = number;
    return entity;
  }

  private static final class Selections implements Searches {
    private static final String FROM_DUE =
        "from Asset where due >= ?1 order by due limit " + AssetCatalog.RANGE_LENGTH;

    private final StatelessSession session;
    private final SelectionQuery<AssetEntity> bySerial;
    private final SelectionQuery<AssetEntity> fromDue;

    Selections(StatelessSession session) {
      this.session = session;
      bySerial = session.createSelectionQuery("from Asset where serial = ?1", AssetEntity.class);
      fromDue = session.createSelectionQuery(FROM_DUE, AssetEntity.class);
    }

    @Override
    public long numberOf(String serial) {
      return bySerial.setParameter(1, serial).getSingleResult().number;
    }

    @Override
    public long[] firstDueFrom(Instant start) {
      return fromDue.setParameter(1, start).list().stream().mapToLong(it -> it.number).toArray();
    }

    @Override
    public long countAt(String site) {
      return session
          .createSelectionQuery("select count(*) from Asset where site = ?1", Long.class)
          .setParameter(1, site)
          .getSingleResult();
    }
  }
}
