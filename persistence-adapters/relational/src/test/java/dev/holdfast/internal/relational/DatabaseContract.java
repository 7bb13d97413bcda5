package dev.holdfast.internal.relational;

import static dev.holdfast.internal.relational.Batches.assertFails;
import static dev.holdfast.internal.relational.CatalogTable.ABSENT;
import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.conformance.StorageModel;
import dev.holdfast.internal.relational.CatalogTable.Delete;
import dev.holdfast.internal.relational.CatalogTable.Put;
import dev.holdfast.internal.relational.CatalogTable.Row;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.internal.store.spi.WriteBatch;
import java.sql.Connection;
import java.sql.ResultSet;
import java.sql.SQLException;
import java.sql.Statement;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CopyOnWriteArrayList;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import java.util.function.IntConsumer;
import java.util.stream.Stream;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

/** What a {@link RelationalDatabase} does on either vendor. */
@Timeout(300)
abstract class DatabaseContract {
  private static final byte[] ONE = {1};
  private static final byte[] TWO = {2};

  private final List<RelationalDatabase> opened = new CopyOnWriteArrayList<>();

  /** The URL of this test's database, which starts empty. */
  abstract String url();

  /** A connection to it, as its administrator would make one. */
  abstract Connection connect() throws SQLException;

  RelationalDatabase open() {
    RelationalDatabase database = RelationalDatabase.open(url());
    opened.add(database);
    return database;
  }

  @AfterEach
  void closeAll() {
    opened.forEach(RelationalDatabase::close);
  }

  @Test
  void keepsStoresApartAndDropsOneWithoutTrace() throws SQLException {
    RelationalDatabase database = open();
    List<String> shared = tables();
    PersistenceManager first = database.createStore("a';--");
    PersistenceManager second = database.createStore("A';--");
    long emptyBytes = second.sizeBytes();
    first.write(Batches.numbered(1));
    second.write(Batches.records(5, 2_000, 90));
    assertThat(database.storeKeys()).containsExactly("A';--", "a';--");
    assertThat(Batches.ids(first)).containsExactly(1L);
    assertThat(second.readEntry("number")).isNull();
    assertThat(second.sizeBytes()).isGreaterThan(Math.max(emptyBytes, first.sizeBytes()) + 150_000);

    database.dropStore("A';--");
    database.dropStore("A';--");
    assertThat(Batches.number(open().openStore("a';--"))).isEqualTo(1);
    database.dropStore("a';--");
    assertThat(database.storeKeys()).isEmpty();
    assertThat(tables()).isEqualTo(shared);
  }

  @Test
  void openingCreatesNothingAndCreatingReplacesNothing() {
    RelationalDatabase database = open();
    assertFails(ErrorCode.CORRUPT, () -> database.openStore("s"));
    assertThat(database.storeKeys()).isEmpty();
    database.createStore("s").write(Batches.numbered(1));
    assertFails(ErrorCode.CONFLICT, () -> database.createStore("s"));
    assertThat(Batches.number(database.openStore("s"))).isEqualTo(1);
  }

  @Test
  void storeThatACrashLeftHalfDroppedIsMissingAndCanBeReplaced() throws SQLException {
    RelationalDatabase database = open();
    database.createStore("s").write(Batches.numbered(1));
    execute("update holdfast_store set ready = false", "drop table holdfast_entry_1");
    assertFails(ErrorCode.CORRUPT, () -> database.openStore("s"));
    assertThat(Batches.ids(database.createStore("s"))).isEmpty();
    assertThat(tables()).doesNotContain("holdfast_object_1");
  }

  @Test
  void onlyTheLastToOpenAStoreCanWriteIt() {
    PersistenceManager earlier = open().createStore("s");
    earlier.write(Batches.numbered(1));
    PersistenceManager later = open().openStore("s");
    WriteBatch stale = Batches.numbered(2).deleteRecord(1);
    assertFails(ErrorCode.UNAVAILABLE, () -> earlier.write(stale));
    assertThat(assertFails(ErrorCode.UNAVAILABLE, earlier::recover))
        .hasMessageContaining("another server");
    assertFails(ErrorCode.UNAVAILABLE, () -> earlier.readEntry("number"));
    assertThat(Batches.number(later)).isEqualTo(1);
    later.write(Batches.numbered(3));
    assertThat(Batches.ids(later)).containsExactly(1L, 3L);
  }

  @Test
  void writerOfADroppedStoreCannotReachItsSuccessor() {
    RelationalDatabase database = open();
    PersistenceManager dropped = database.createStore("s");
    database.dropStore("s");
    PersistenceManager successor = database.createStore("s");
    assertThatThrownBy(() -> dropped.write(Batches.numbered(1)))
        .isInstanceOf(StorageException.class);
    assertFails(ErrorCode.UNAVAILABLE, dropped::recover);
    assertThat(Batches.ids(successor)).isEmpty();
  }

  @Test
  void touchesNoTableButItsOwn() throws SQLException {
    execute("create table orders (id integer)", "insert into orders values (7)");
    RelationalDatabase database = open();
    database.createStore("s").write(Batches.numbered(1));
    assertThat(tables())
        .containsExactly(
            "holdfast_catalog",
            "holdfast_entry_1",
            "holdfast_node",
            "holdfast_object_1",
            "holdfast_schema",
            "holdfast_store",
            "orders");
    assertThat(column("select id from holdfast_object_1")).containsExactly("1");
    database.dropStore("s");
    assertThat(column("select id from orders")).containsExactly("7");
  }

  @Test
  void refusesANewerSchemaUntouched() throws SQLException {
    execute(
        "create table holdfast_schema (version integer)", "insert into holdfast_schema values (2)");
    assertThat(assertFails(ErrorCode.UNAVAILABLE, this::open))
        .hasMessageContainingAll("schema version 2", "use a newer Holdfast");
    assertThat(tables()).containsExactly("holdfast_schema");
    assertThat(column("select * from holdfast_schema")).containsExactly("2");
  }

  @Test
  void missingTablesAndRowsAreDamageAndAreNotMadeAnew() throws SQLException {
    PersistenceManager store = open().createStore("s");
    execute("drop table holdfast_object_1", "delete from holdfast_schema");
    assertFails(ErrorCode.CORRUPT, () -> Batches.ids(store));
    assertFails(ErrorCode.CORRUPT, this::open);
  }

  @Test
  void firstStartsAtTheSameMomentAllSucceed() throws Exception {
    together(4, number -> open().createStore("s" + number).write(Batches.numbered(number)));
    RelationalDatabase database = open();
    for (int number = 0; number < 4; number++) {
      assertThat(Batches.ids(database.openStore("s" + number))).containsExactly((long) number);
    }
  }

  @Test
  void readsValuesOfMixedSizesAcrossManyPages() {
    PersistenceManager store = open().createStore("s");
    StorageModel model = new StorageModel();
    WriteBatch batch = new WriteBatch();
    for (int i = 0; i < 2_500; i++) {
      byte[] value = StorageModel.bytes(i, i % 500 == 499 ? 1_500_000 : i % 50 == 3 ? 40_000 : 9);
      batch.putRecord(i + i / 3, value);
      if (i % 500 > 460) {
        batch.putEntry("k" + i, value);
      }
    }
    store.write(model.apply(batch));
    model.check(store);
  }

  @Test
  void catalogChangesHappenTogetherOrNotAtAll() {
    CatalogTable catalog = open().catalog();
    long first = catalog.compareAndSet(new Put("a", ABSENT, ONE)).orElseThrow();
    assertThat(catalog.compareAndSet(new Put("b", ABSENT, TWO), new Put("a", ABSENT, TWO)))
        .isEmpty();
    assertThat(catalog.compareAndSet(new Delete("a", first + 1))).isEmpty();
    assertThat(catalog.find("b")).isEmpty();
    assertThat(catalog.find("a").orElseThrow().content()).isEqualTo(ONE);

    long second =
        catalog.compareAndSet(new Put("b", ABSENT, TWO), new Delete("a", first)).orElseThrow();
    assertThat(open().catalog().list(""))
        .usingRecursiveFieldByFieldElementComparator()
        .containsExactly(new Row("b", second, TWO));
    assertThat(catalog.compareAndSet(new Put("a", ABSENT, ONE)).orElseThrow())
        .isGreaterThan(second);
  }

  @Test
  void catalogListsByALiteralPrefix() {
    CatalogTable catalog = open().catalog();
    Stream.of("a_/z", "a_/B", "ab/c", "A_/c", "a%", "a!", "a\\b")
        .forEach(name -> catalog.compareAndSet(new Put(name, ABSENT, new byte[0])));
    assertThat(catalog.list("a_/")).map(Row::name).containsExactly("a_/B", "a_/z");
    for (String name : List.of("a%", "a!", "a\\b")) {
      assertThat(catalog.list(name)).map(Row::name).containsExactly(name);
    }
    assertThatThrownBy(() -> catalog.find("\0")).isInstanceOf(IllegalArgumentException.class);
  }

  @Test
  void racingServersLoseNoChangeToTheCatalog() throws Exception {
    List<CatalogTable> catalogs = List.of(open().catalog(), open().catalog());
    together(
        4,
        thread -> {
          CatalogTable catalog = catalogs.get(thread % 2);
          for (int added = 0; added < 5; ) {
            Row row = catalog.find("n").orElse(new Row("n", ABSENT, new byte[1]));
            byte[] next = {(byte) (row.content()[0] + 1)};
            added += catalog.compareAndSet(new Put("n", row.version(), next)).isPresent() ? 1 : 0;
          }
        });
    assertThat(catalogs.get(0).find("n").orElseThrow().content()).containsExactly(20);
  }

  @Test
  void refusesEverythingOnceClosed() {
    RelationalDatabase database = open();
    PersistenceManager store = database.createStore("s");
    database.close();
    assertFails(ErrorCode.UNAVAILABLE, () -> store.write(Batches.numbered(1)));
    assertFails(ErrorCode.UNAVAILABLE, database::storeKeys);
    assertFails(ErrorCode.UNAVAILABLE, () -> database.catalog().find("a"));
  }

  void execute(String... statements) throws SQLException {
    try (Connection connection = connect();
        Statement statement = connection.createStatement()) {
      for (String sql : statements) {
        statement.execute(sql);
      }
    }
  }

  @Test
  void aStoreThatIsSetBackUnderItsWriterTakesNoFurtherWrite() throws SQLException {
    PersistenceManager store = open().createStore("s");
    store.write(Batches.numbered(1));
    execute("create table earlier as select fence from holdfast_store");
    store.write(Batches.numbered(2));
    execute(
        "update holdfast_store set fence = (select fence from earlier)",
        "delete from holdfast_object_1 where id = 2");

    assertFails(ErrorCode.UNAVAILABLE, () -> store.write(Batches.numbered(3)));
    assertThat(assertFails(ErrorCode.UNAVAILABLE, store::recover)).hasMessageContaining("set back");
    assertThat(Batches.ids(open().openStore("s"))).containsExactly(1L);
  }

  List<String> column(String query) throws SQLException {
    try (Connection connection = connect();
        Statement statement = connection.createStatement();
        ResultSet rows = statement.executeQuery(query)) {
      List<String> values = new ArrayList<>();
      while (rows.next()) {
        values.add(rows.getString(1));
      }
      return values;
    }
  }

  private List<String> tables() throws SQLException {
    return column(
            "select lower(table_name) from information_schema.tables"
                + " where table_schema = current_schema")
        .stream()
        .sorted()
        .toList();
  }

  private static void together(int count, IntConsumer task) throws Exception {
    CyclicBarrier start = new CyclicBarrier(count);
    List<Callable<Boolean>> tasks = new ArrayList<>();
    for (int i = 0; i < count; i++) {
      int number = i;
      tasks.add(
          () -> {
            start.await();
            task.accept(number);
            return true;
          });
    }
    ExecutorService threads = Executors.newFixedThreadPool(count);
    try {
      for (Future<Boolean> done : threads.invokeAll(tasks)) {
        done.get();
      }
    } finally {
      threads.shutdown();
    }
  }
}
