package dev.holdfast.internal.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.access.TokenRequest;
import dev.holdfast.internal.server.access.Caller;
import dev.holdfast.internal.server.catalog.FileCatalog;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.store.Verification;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.testdatabase.TestPostgres;
import java.io.IOException;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.HashMap;
import java.util.Hashtable;
import java.util.List;
import java.util.Map;
import java.util.Properties;
import java.util.concurrent.CompletableFuture;
import java.util.concurrent.locks.LockSupport;
import java.util.logging.Level;
import java.util.logging.Logger;
import javax.naming.Context;
import javax.naming.NameNotFoundException;
import javax.naming.spi.InitialContextFactory;
import org.junit.jupiter.api.BeforeAll;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;
import org.junit.jupiter.api.io.TempDir;
import org.postgresql.ds.PGSimpleDataSource;

/** Servers on a real PostgreSQL. */
@Timeout(180)
class DatabaseServerTest {
  private static final ServiceName CAMPUS = new ServiceName("campus");
  private static final ServiceName SHOP = new ServiceName("shop");

  /** Held here, since a logger that is collected forgets its level. */
  private static final Logger LOG = Logger.getLogger("dev.holdfast");

  private final TestPostgres postgres = TestPostgres.shared();
  private final String url = postgres.url(postgres.newSchema());
  @TempDir Path data;
  @TempDir Path otherData;

  @BeforeAll
  static void expectWarnings() {
    LOG.setLevel(Level.SEVERE);
  }

  @Test
  void databaseIsTheDefaultAndHasAllThatAFreshDirectoryNeeds() {
    try (Server server = start(data, url)) {
      server.services.create(CAMPUS, null, 64);
      commit(server, CAMPUS);
    }
    try (Server server = start(otherData, url)) {
      assertThat(storages(server)).containsExactly("database");
      assertThat(commit(server, CAMPUS)).isEqualTo(2);
      server.services.delete(CAMPUS, () -> {});
    }
    try (Server server = start(data, url)) {
      assertThat(storages(server)).isEmpty();
    }
  }

  @Test
  void movesThroughAllThreeStoragesUnderAWritingClient() {
    try (Server server = start(data, url)) {
      server.services.create(CAMPUS, "xodus", null);
      long seq = 0;
      for (String storage : List.of("h2", "database", "xodus")) {
        CompletableFuture<?> migration = server.services.migrate(CAMPUS, storage);
        do {
          assertThat(commit(server, CAMPUS)).isEqualTo(++seq);
        } while (!migration.isDone());
        migration.join();
        assertThat(storages(server)).containsExactly(storage);
      }
      try (ServiceUse use = server.services.borrow(CAMPUS)) {
        assertThat(use.store().verify()).isEqualTo(new Verification(seq, List.of()));
      }
      assertThat(data.resolve("h2")).isEmptyDirectory();
    }
  }

  @Test
  void takesInTheDirectorysServicesWhichThenNeedThatDatabase() {
    try (Server server = start(data, "")) {
      server.services.create(CAMPUS, null, null);
      commit(server, CAMPUS);
    }
    try (Server server = start(data, url)) {
      assertThat(storages(server)).containsExactly("xodus");
      assertThat(commit(server, CAMPUS)).isEqualTo(2);
    }

    assertNoStart(() -> start(data, ""), "are listed in a database's catalog");
    assertNoStart(() -> start(data, postgres.url(postgres.newSchema())), "of another database");

    try (Server server = start(data, url)) {
      server.services.migrate(CAMPUS, "database").join();
    }
    try (Server server = start(data, url)) {
      assertThat(commit(server, CAMPUS)).isEqualTo(3);
    }
    start(data, "").close();
  }

  @Test
  void aRelayThatHasLeftNamesItsOwnerFromBothCatalogsUntilItsNameIsUsedAgain() {
    String owner = "http://127.0.0.1/services/shop";
    FileCatalog.open(data.resolve("catalog.json"))
        .removeRelay(
            new CatalogEntry(CAMPUS, new StoreLocation("xodus", "campus-1"), 64),
            new Departure("shop", owner, true));
    for (String database : List.of("", url)) {
      try (Server server = start(data, database)) {
        assertThatThrownBy(() -> server.services.borrow(CAMPUS)).hasMessageContaining(owner);
      }
    }
    try (Server server = start(otherData, url)) {
      assertThatThrownBy(() -> server.services.borrow(CAMPUS)).hasMessageContaining(owner);
      server.services.create(CAMPUS, null, null);
      server.services.delete(CAMPUS, () -> {});
      assertThatThrownBy(() -> server.services.borrow(CAMPUS)).hasMessageEndingWith("creates it");
    }
  }

  @Test
  void servicesFromBeforeALostDatabaseComeBackFromTheCopyOfTheirCatalog() throws IOException {
    try (Server server = start(data, "")) {
      server.services.create(CAMPUS, null, null);
      commit(server, CAMPUS);
    }
    assertNoStart(() -> start(data, "jdbc:h2:mem:trial"), "in memory");
    start(data, url).close();
    assertNoStart(() -> start(data, ""), "catalog.before-database.json");

    Files.copy(
        data.resolve("catalog.before-database.json"),
        data.resolve("catalog.json"),
        StandardCopyOption.REPLACE_EXISTING);

    try (Server server = start(data, "")) {
      assertThat(commit(server, CAMPUS)).isEqualTo(2);
    }
  }

  @Test
  void handoverThatWasCutShortIsFinishedByTheNextStart() throws IOException {
    try (Server server = start(data, "")) {
      server.services.create(CAMPUS, null, null);
    }
    Path file = data.resolve("catalog.json");
    String own = Files.readString(file);
    start(data, url).close();
    String successor =
        Files.readString(file).replaceAll("(?s).*(\"database\" : \"[^\"]*\").*", "$1");

    Files.writeString(file, "{" + successor + "," + own.substring(1));

    assertNoStart(() -> start(data, ""), "are listed in a database's catalog");
    try (Server server = start(data, url)) {
      assertThat(commit(server, CAMPUS)).isEqualTo(1);
    }
    assertThat(Files.readString(file)).doesNotContain("campus");
  }

  @Test
  void nameThatIsInBothCatalogsStopsTheStartAndChangesNeither() {
    try (Server server = start(data, "")) {
      server.services.create(CAMPUS, null, null);
    }
    try (Server other = start(otherData, url)) {
      other.services.create(CAMPUS, null, null);

      assertNoStart(() -> start(data, url), "\"campus\" is listed twice");

      other.services.create(SHOP, null, null);
    }
    try (Server server = start(data, "")) {
      assertThat(storages(server)).containsExactly("xodus");
    }
  }

  @Test
  void aSecondServerLeavesTheFirstItsServicesAndGetsThemWhenItStops() {
    try (Server second = start(otherData, url)) {
      try (Server first = start(data, url)) {
        first.services.create(CAMPUS, null, null);
        assertUnavailable(() -> second.services.create(CAMPUS, null, null));
        assertUnavailable(() -> second.services.borrow(CAMPUS));
        assertUnavailable(() -> second.services.delete(CAMPUS, () -> {}));
        assertThat(commit(first, CAMPUS)).isEqualTo(1);
      }
      eventually(() -> assertThat(commit(second, CAMPUS)).isEqualTo(2));
    }
  }

  @Test
  void theDirectorysTokensMoveToTheDatabase() {
    String id;
    try (Server server = start(data, "")) {
      id = server.tokens.issue(Caller.ADMIN, new TokenRequest(null, null, Role.READER, null)).id();
    }
    try (Server first = start(data, url);
        Server second = start(otherData, url)) {
      second.tokens.revoke(Caller.ADMIN, id);
      assertThat(first.tokens.byId(id)).isEmpty();
    }
    assertThat(data.resolve("access/tokens")).isEmptyDirectory();
  }

  @Test
  void recoversWhenTheDatabaseReturnsAlsoIfItWasAwayAtTheStart() {
    String otherUrl = postgres.url(postgres.newSchema());
    try (Server early = start(data, url)) {
      early.services.create(CAMPUS, null, null);
      early.services.create(SHOP, "xodus", null);
      postgres.stop();
      try (Server late = start(otherData, otherUrl)) {
        early.services.doUpkeep();
        assertUnavailable(early.services::checkReady);
        assertUnavailable(() -> commit(early, CAMPUS));
        assertThat(commit(early, SHOP)).isEqualTo(1);
        assertUnavailable(late.services::checkReady);
        assertUnavailable(() -> commit(late, CAMPUS));
        assertUnavailable(() -> late.services.create(CAMPUS, null, null));

        postgres.start();

        eventually(() -> late.services.create(CAMPUS, null, null));
        eventually(early.services::checkReady);
        eventually(() -> assertThat(commit(early, CAMPUS)).isEqualTo(1));
      }
    } finally {
      postgres.start();
    }
  }

  @Test
  void passwordMayBeSetApartAndIsNeverShown() {
    String bare = url.replace("&password=" + TestPostgres.PASSWORD, "");
    assertThat(bare).doesNotContain("password");
    try (Server server = start(Map.of("DATABASE", bare, "DATABASE_PASSWORD", "wrong &secret"))) {
      assertThatThrownBy(server.services::checkReady)
          .hasMessageContaining("password authentication failed")
          .satisfies(e -> assertThat(e.getMessage()).doesNotContain("secret"));
    }
    try (Server server =
        start(Map.of("DATABASE", bare, "DATABASE_PASSWORD", TestPostgres.PASSWORD))) {
      server.services.checkReady();
    }
    assertNoStart(
        () -> start(data, "jdbc:mysql://db?password=" + TestPostgres.PASSWORD), "neither");
  }

  @Test
  void takesADataSourceFromJndi() {
    System.setProperty(Context.INITIAL_CONTEXT_FACTORY, Directory.class.getName());
    try {
      try (Server server = start(Map.of("DATASOURCE", "schema/" + postgres.newSchema()))) {
        server.services.create(CAMPUS, null, null);
        assertThat(storages(server)).containsExactly("database");
      }
      assertNoStart(() -> start(Map.of("DATASOURCE", "jdbc/typo")), "no data source \"jdbc/typo\"");
      assertNoStart(() -> start(Map.of("DATASOURCE", url)), "takes a JNDI name");
      assertNoStart(() -> start(Map.of("DATASOURCE", "x", "DATABASE", url)), "both");
    } finally {
      System.clearProperty(Context.INITIAL_CONTEXT_FACTORY);
    }
  }

  /** Has a data source for each name {@code schema/NAME}. */
  public static final class Directory implements InitialContextFactory {
    @Override
    public Context getInitialContext(Hashtable<?, ?> environment) {
      return (Context)
          Proxy.newProxyInstance(
              Directory.class.getClassLoader(),
              new Class<?>[] {Context.class},
              (proxy, method, arguments) -> {
                String name = (String) arguments[0];
                if (!name.startsWith("schema/")) {
                  throw new NameNotFoundException("not bound");
                }
                PGSimpleDataSource source = new PGSimpleDataSource();
                source.setUrl(TestPostgres.shared().url(name.substring("schema/".length())));
                return source;
              });
    }
  }

  private Server start(Map<String, String> settings) {
    Map<String, String> variables = new HashMap<>(Map.of("HOLDFAST_DATA", data.toString()));
    settings.forEach((name, value) -> variables.put("HOLDFAST_" + name, value));
    return Server.start(new Settings(new Properties(), variables));
  }

  private Server start(Path directory, String database) {
    return start(Map.of("DATA", directory.toString(), "DATABASE", database));
  }

  private static long commit(Server server, ServiceName name) {
    try (ServiceUse use = server.services.borrow(name)) {
      ChangeSet changes = ChangeSet.builder().create("it", "Room", Map.of()).build();
      return use.store().commit(changes).seq();
    }
  }

  private static List<String> storages(Server server) {
    return server.services.list().stream().map(entry -> entry.location().storage()).toList();
  }

  private static void assertNoStart(Runnable start, String words) {
    StartException refusal = catchThrowableOfType(StartException.class, start::run);
    assertThat(refusal).hasMessageContaining(words);
    assertThat(refusal.getMessage()).doesNotContain(TestPostgres.PASSWORD);
  }

  private static void assertUnavailable(Runnable call) {
    assertThatThrownBy(call::run)
        .isInstanceOfSatisfying(
            StoreException.class, e -> assertThat(e.code()).isEqualTo(ErrorCode.UNAVAILABLE));
  }

  /** Tries again as a client does that is told to. */
  private static void eventually(Runnable call) {
    while (true) {
      try {
        call.run();
        return;
      } catch (StoreException e) {
        if (e.code() != ErrorCode.UNAVAILABLE || Thread.currentThread().isInterrupted()) {
          throw e;
        }
        LockSupport.parkNanos(Duration.ofMillis(50).toNanos());
      }
    }
  }
}
