package dev.holdfast.internal.relational;

import dev.holdfast.internal.conformance.PersistenceManagerContract;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.util.UUID;
import org.junit.jupiter.api.AfterAll;
import org.junit.jupiter.api.BeforeAll;

class PostgresConformanceTest extends PersistenceManagerContract {
  private static String schema;
  private static RelationalDatabase database;

  private final String key = UUID.randomUUID().toString();

  @BeforeAll
  static void connect() {
    schema = TestPostgres.shared().newSchema();
    database = RelationalDatabase.open(TestPostgres.shared().url(schema));
  }

  @AfterAll
  static void disconnect() {
    database.close();
  }

  @Override
  protected PersistenceManager open() {
    return database.openOrCreateStore(key);
  }

  /** The trigger runs during the commit, and only for the kit's failing batch. */
  @Override
  protected void failNextWrite() {
    TestPostgres.shared()
        .administer(
            "set search_path = " + schema,
            "create function fail() returns trigger language plpgsql as 'begin raise ''no''; end'",
            """
            do $$ begin execute format(
              'create constraint trigger fail after insert on holdfast_entry_%%s
               initially deferred for each row execute function fail()',
              (select id from holdfast_store where store_key = '%s')); end $$
            """
                .formatted(key));
  }
}
