package dev.holdfast.internal.relational.sql;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.util.List;
import org.hibernate.LockMode;
import org.hibernate.StatelessSession;

/** Creates and checks the tables that docs/relational-schema.md describes. */
public final class Schema {
  static final int VERSION = 1;

  private static final List<String> SHARED_TABLES =
      List.of(
          """
          create table if not exists holdfast_store (
            store_key {text} primary key,
            id bigint not null unique,
            ready boolean not null,
            owner {text} not null,
            fence bigint not null)
          """,
          """
          create table if not exists holdfast_catalog (
            name {text} primary key,
            version bigint not null,
            content {bytes} not null)
          """,
          """
          create table if not exists holdfast_node (
            run {text} primary key,
            expires timestamp with time zone not null,
            content {bytes} not null)
          """,
          """
          create table if not exists holdfast_schema (
            id integer primary key check (id = 1),
            version integer not null,
            last_store_id bigint not null,
            catalog_version bigint not null)
          """);

  private Schema() {}

  /** Creates the schema if it is missing. Several processes may call this method at once. */
  public static void prepare(Sessions sessions) {
    SqlDialect dialect = sessions.dialect();
    for (int attempt = 1; !sessions.read(session -> isPresent(sessions, session)); attempt++) {
      if (!sessions.read(dialect::canBeSafe)) {
        throw StoreException.invalid(
            "%s %s; use PostgreSQL, or name an H2 file by its URL, jdbc:h2:/PATH/FILE"
                .formatted(sessions, String.join(", and ", sessions.read(dialect::risks))));
      }
      try {
        sessions.transact(session -> create(sessions, session));
      } catch (StorageException e) {
        // H2 has no lock that outlasts a CREATE TABLE, so one of two first starts can lose.
        if (attempt > SHARED_TABLES.size() + 1 || !dialect.isDuplicate(e)) {
          throw e;
        }
      }
    }
    for (String risk : sessions.read(dialect::risks)) {
      System.getLogger(Schema.class.getName())
          .log(System.Logger.Level.WARNING, sessions + " " + risk);
    }
  }

  public static SchemaRow lock(StatelessSession session) {
    SchemaRow row = session.get(SchemaRow.class, SchemaRow.ID, LockMode.PESSIMISTIC_WRITE);
    if (row == null) {
      throw versionLost();
    }
    checkVersion("the database", row.version);
    return row;
  }

  public static void createStoreTables(
      StatelessSession session, SqlDialect dialect, WriteClaim store) {
    String create = "create table %s (%s %s primary key, data {bytes} not null)";
    ValueTable<?> objects = store.objects();
    ValueTable<?> entries = store.entries();
    define(session, dialect, create.formatted(objects.name(), objects.keyColumn(), "bigint"));
    define(session, dialect, create.formatted(entries.name(), entries.keyColumn(), "{bytes}"));
  }

  public static void dropStoreTables(
      StatelessSession session, SqlDialect dialect, WriteClaim store) {
    define(
        session,
        dialect,
        "drop table if exists " + store.objects().name() + ", " + store.entries().name());
  }

  private static boolean create(Sessions sessions, StatelessSession session) {
    sessions.dialect().lockForFirstStart(session);
    if (isPresent(sessions, session)) {
      return false;
    }
    SHARED_TABLES.forEach(table -> define(session, sessions.dialect(), table));
    // The schema row is inserted last, so its presence shows that all tables exist.
    boolean used =
        session
            .createNativeQuery(
                "select exists (select 1 from holdfast_store)"
                    + " or exists (select 1 from holdfast_catalog)",
                Boolean.class)
            .getSingleResult();
    if (isPresent(sessions, session)) {
      return false;
    }
    if (used) {
      throw versionLost();
    }
    session.insert(new SchemaRow());
    return true;
  }

  private static boolean isPresent(Sessions sessions, StatelessSession session) {
    if (!sessions.dialect().hasTable(session, "holdfast_schema")) {
      return false;
    }
    // This is the one column that every later schema must keep.
    List<Integer> versions =
        session.createNativeQuery("select version from holdfast_schema", Integer.class).list();
    versions.forEach(version -> checkVersion(sessions.toString(), version));
    return !versions.isEmpty();
  }

  private static void checkVersion(String subject, int version) {
    if (version > VERSION) {
      throw StorageException.unavailable(
          "%s has schema version %d, and this Holdfast reads up to %d; use a newer Holdfast"
              .formatted(subject, version, VERSION),
          null);
    }
  }

  private static StorageException versionLost() {
    return StorageException.corrupt(
        "the table holdfast_schema has lost its row; put it back, or restore a backup", null);
  }

  private static void define(StatelessSession session, SqlDialect dialect, String template) {
    Sessions.execute(
        session,
        template.replace("{text}", dialect.textType()).replace("{bytes}", dialect.bytesType()));
  }
}
