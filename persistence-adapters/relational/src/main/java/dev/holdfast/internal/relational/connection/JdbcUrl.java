package dev.holdfast.internal.relational.connection;

import dev.holdfast.internal.store.error.StoreException;
import java.net.URLDecoder;
import java.nio.charset.StandardCharsets;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.sql.Connection;
import java.sql.Driver;
import java.sql.SQLException;
import java.util.HashMap;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Properties;
import org.jspecify.annotations.Nullable;

/**
 * A JDBC URL, split into an address that is safe to show and settings that are not. Drivers quote
 * their URL in errors and logs, so they get the settings apart from it. Immutable.
 */
public final class JdbcUrl {
  private static final String POSTGRES = "jdbc:postgresql:";
  private static final String H2_PREFIX = "jdbc:h2:";
  private static final String FORMS =
      "use jdbc:postgresql://HOST:PORT/DATABASE?user=NAME&password=SECRET or jdbc:h2:/PATH/FILE";

  /** An H2 database with no settings, for {@link #inFile}. */
  public static final JdbcUrl EMBEDDED = new JdbcUrl(H2_PREFIX, Map.of());

  private final String address;
  private final Map<String, String> settings;

  private JdbcUrl(String address, Map<String, String> settings) {
    this.address = address;
    this.settings = Map.copyOf(settings);
  }

  /** Parses a URL. No error message quotes any part of it, since a password may be anywhere. */
  public static JdbcUrl parse(String url) {
    if (url.startsWith(POSTGRES)) {
      return parsePostgres(url);
    }
    if (url.startsWith(H2_PREFIX)) {
      return parseH2(url);
    }
    throw malformed("is for neither PostgreSQL nor H2");
  }

  public Connection connect() throws SQLException {
    Properties properties = new Properties();
    properties.putAll(settings);
    // DriverManager does not find the drivers within a web archive.
    Driver driver =
        address.startsWith(POSTGRES) ? new org.postgresql.Driver() : new org.h2.Driver();
    return driver.connect(address, properties);
  }

  /** Returns the file of an embedded H2 database without its suffix, or null for any other URL. */
  public @Nullable Path embeddedFile() {
    if (!address.startsWith(H2_PREFIX) || address.matches(H2_PREFIX + "(mem|tcp|ssl):.*")) {
      return null;
    }
    String name = address.substring(H2_PREFIX.length()).replaceFirst("^file:", "");
    if (name.isEmpty() || name.matches("[A-Za-z]{2,}:.*")) {
      throw malformed("names no plain file");
    }
    try {
      return Path.of(
          name.startsWith("~/") ? System.getProperty("user.home") + name.substring(1) : name);
    } catch (InvalidPathException e) {
      throw malformed("names no plain file");
    }
  }

  /** Returns a URL with the same settings for an H2 file, given by its name in H2. */
  public JdbcUrl inFile(String name) {
    return new JdbcUrl(H2_PREFIX + "file:" + name, settings);
  }

  public JdbcUrl with(Map<String, String> overrides) {
    Map<String, String> all = new HashMap<>(settings);
    all.putAll(overrides);
    return new JdbcUrl(address, all);
  }

  public List<String> secrets() {
    return settings.entrySet().stream()
        .filter(setting -> isSecret(setting.getKey()) && !setting.getValue().isEmpty())
        .map(Map.Entry::getValue)
        .toList();
  }

  @Override
  public String toString() {
    return address;
  }

  private static JdbcUrl parsePostgres(String url) {
    String[] parts = url.split("\\?", 2);
    if (!parts[0].matches(POSTGRES + "(//[^/@;&=\\s]*/)?[^/@;&=:\\s]*")
        || !parts[0].replaceAll("\\[[^]]*]|:[0-9]{1,5}(?=[,/])", "").matches(POSTGRES + "[^:]*")) {
      throw malformed("is malformed before its settings");
    }
    Map<String, String> settings = new HashMap<>();
    settings.put("ApplicationName", "holdfast");
    settings.put("connectTimeout", "5");
    settings.put("socketTimeout", "30");
    settings.put("tcpKeepAlive", "true");
    for (String setting : parts.length == 1 ? new String[0] : parts[1].split("&", -1)) {
      String[] pair = setting.split("=", 2);
      try {
        String value = pair.length == 1 ? "" : URLDecoder.decode(pair[1], StandardCharsets.UTF_8);
        settings.put(pair[0], value);
      } catch (IllegalArgumentException e) {
        throw malformed("has a % that starts no escape, which must be written %25");
      }
    }
    // A standby may lag, and would make a written batch look absent or a live object unreachable.
    if (!settings.computeIfAbsent("targetServerType", key -> "primary").equals("primary")) {
      throw malformed("has a targetServerType other than primary");
    }
    return checked(parts[0], settings);
  }

  private static JdbcUrl parseH2(String url) {
    String[] parts = url.split("(?<!\\\\);", -1);
    if (parts[0].matches("(?is).*(password|\\?|//[^/]*@).*")) {
      throw malformed("is malformed before its settings, which H2 separates by ;");
    }
    Map<String, String> settings = new HashMap<>();
    for (int i = 1; i < parts.length; i++) {
      String[] pair = parts[i].split("=", 2);
      if (pair.length == 2) {
        settings.put(pair[0].toUpperCase(Locale.ROOT), pair[1].replace("\\;", ";"));
      } else if (!pair[0].isEmpty()) {
        throw malformed("has a setting without a value");
      }
    }
    if (settings.containsKey("AUTO_SERVER")) {
      throw malformed("has AUTO_SERVER, but only one process may have an H2 file");
    }
    return checked(parts[0], settings);
  }

  /** Refuses a wrong separator, after which a password would be shown as part of a user name. */
  private static JdbcUrl checked(String address, Map<String, String> settings) {
    settings.forEach(
        (name, value) -> {
          if (!isSecret(name) && value.toLowerCase(Locale.ROOT).contains("password=")) {
            throw malformed("has the wrong separator before its password");
          }
        });
    return new JdbcUrl(address, settings);
  }

  private static boolean isSecret(String name) {
    return name.toLowerCase(Locale.ROOT).endsWith("password");
  }

  private static StoreException malformed(String reason) {
    return StoreException.invalid("the database URL " + reason + "; " + FORMS);
  }
}
