package dev.holdfast.internal.sample.platform;

import jakarta.annotation.sql.DataSourceDefinition;
import jakarta.enterprise.context.ApplicationScoped;
import jakarta.persistence.EntityManager;
import jakarta.persistence.PersistenceContext;
import jakarta.transaction.Transactional;
import java.util.List;

/** The JPA side. Servers end a transaction in another way once it has an XA resource. */
@ApplicationScoped
@DataSourceDefinition(
    name = "java:app/jdbc/local",
    className = "dev.holdfast.internal.sample.platform.FailingDataSource",
    databaseName = "local")
@DataSourceDefinition(
    name = "java:app/jdbc/xa",
    className = "org.h2.jdbcx.JdbcDataSource",
    url = "jdbc:h2:mem:xa;DB_CLOSE_DELAY=-1",
    user = "sample",
    password = "sample")
@SuppressWarnings("NullAway.Init")
public class Journal {
  @PersistenceContext(unitName = "local")
  EntityManager local;

  @PersistenceContext(unitName = "xa")
  EntityManager xa;

  private volatile boolean usesXa;

  public void useXa(boolean value) {
    usesXa = value;
  }

  public void add(String text) {
    JournalEntry entry = new JournalEntry();
    entry.text = text;
    entities().persist(entry);
  }

  public void flush() {
    entities().flush();
  }

  @Transactional
  public void clear() {
    entities().createQuery("delete from JournalEntry e").executeUpdate();
  }

  @Transactional
  public List<String> texts() {
    return entities()
        .createQuery("select e.text from JournalEntry e order by e.text", String.class)
        .getResultList();
  }

  public boolean isReserved(String name) {
    return "reserved".equals(name);
  }

  private EntityManager entities() {
    return usesXa ? xa : local;
  }
}
