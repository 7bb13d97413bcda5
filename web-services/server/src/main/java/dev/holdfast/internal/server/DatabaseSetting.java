package dev.holdfast.internal.server;

import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.store.error.StoreException;
import java.net.URLEncoder;
import java.nio.charset.StandardCharsets;
import java.util.Locale;
import java.util.Optional;
import java.util.function.Supplier;
import javax.naming.NamingException;
import javax.sql.DataSource;

/** Finds the operator's database in the settings. No message here quotes a URL. */
final class DatabaseSetting {
  private DatabaseSetting() {}

  /** Returns a connector to the database, if one is configured. Nothing is connected yet. */
  static Optional<Supplier<RelationalDatabase>> of(Settings settings) {
    Optional<String> url = settings.database();
    Optional<String> dataSource = settings.dataSource();
    if (url.isPresent() && dataSource.isPresent()) {
      throw new StartException(
          "both a database URL and a data source are set; remove holdfast.database or holdfast.datasource");
    }
    if (url.filter(it -> it.toLowerCase(Locale.ROOT).startsWith("jdbc:h2:mem")).isPresent()) {
      throw new StartException(
          "a database in memory would lose the catalog at the next stop; use one on a disk");
    }
    if (dataSource.isPresent()) {
      DataSource source = lookUp(dataSource.get());
      return Optional.of(() -> RelationalDatabase.open(source));
    }
    return url.map(
            plain -> settings.databasePassword().map(it -> withPassword(plain, it)).orElse(plain))
        .map(whole -> () -> RelationalDatabase.open(whole));
  }

  /** Appends the password, which overrides any password that the URL already has. */
  private static String withPassword(String url, String password) {
    return url.startsWith("jdbc:h2:")
        ? url + ";PASSWORD=" + password.replace(";", "\\;")
        : url
            + (url.contains("?") ? "&" : "?")
            + "password="
            + URLEncoder.encode(password, StandardCharsets.UTF_8);
  }

  private static DataSource lookUp(String name) {
    if (name.startsWith("jdbc:")) {
      throw new StartException(
          "holdfast.datasource takes a JNDI name; a JDBC URL belongs in holdfast.database");
    }
    String cause = "it names something else";
    try {
      if (ContainerCalls.lookUp(name) instanceof DataSource source) {
        return ContainerCalls.through(source);
      }
    } catch (NamingException e) {
      cause = String.valueOf(e.getMessage()).lines().findFirst().orElse("");
    }
    throw new StartException(
        "the application server has no data source " + StoreException.quote(name) + ": " + cause);
  }
}
