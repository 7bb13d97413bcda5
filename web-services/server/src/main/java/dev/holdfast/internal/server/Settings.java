package dev.holdfast.internal.server;

import dev.holdfast.internal.server.http.Origins;
import dev.holdfast.internal.server.node.NodeLeaseKeeper;
import dev.holdfast.internal.store.error.StoreException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.time.Duration;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;

/**
 * The operator's configuration. The setting {@code admin.token} is the system property {@code
 * holdfast.admin.token} or, failing that, the variable {@code HOLDFAST_ADMIN_TOKEN}. A blank value
 * counts as none.
 */
final class Settings {
  private final Properties properties;
  private final Map<String, String> variables;

  Settings(Properties properties, Map<String, String> variables) {
    this.properties = properties;
    this.variables = variables;
  }

  Path data() {
    String directory = find("data").orElse("data");
    try {
      return Path.of(directory).toAbsolutePath();
    } catch (InvalidPathException e) {
      throw new StartException(
          "the data directory "
              + StoreException.quote(directory)
              + " is no valid path: "
              + e.getReason());
    }
  }

  Optional<String> adminToken() {
    return find("admin.token").map(String::strip);
  }

  /** A JDBC URL, which may hold a password. */
  Optional<String> database() {
    return find("database").map(String::strip);
  }

  Optional<String> databasePassword() {
    return find("database.password");
  }

  /** The URL at which other nodes reach this one, up to its context root. */
  Optional<String> advertised() {
    return find("advertise")
        .map(
            url -> {
              if (!url.strip().matches("https?://[\\w.:\\[\\]-]+(/[\\w./~-]*)?")) {
                throw new StartException(
                    "the advertised address must look like http://node1.example.com:8080");
              }
              return url.strip().replaceFirst("/+$", "");
            });
  }

  /** The SHA-256 of this node's certificate, if other nodes are not to use their trust store. */
  Optional<String> certificate() {
    return find("advertise.certificate").map(String::strip);
  }

  Duration lease() {
    String seconds =
        find("lease.seconds")
            .map(String::strip)
            .orElse("" + NodeLeaseKeeper.USUAL_LEASE.toSeconds());
    if (!seconds.matches("[0-9]{1,4}")
        || Integer.parseInt(seconds) < NodeLeaseKeeper.SHORTEST_LEASE.toSeconds()) {
      throw new StartException(
          "holdfast.lease.seconds is %s; it must be from %d to 9999"
              .formatted(
                  StoreException.quote(seconds), NodeLeaseKeeper.SHORTEST_LEASE.toSeconds()));
    }
    return Duration.ofSeconds(Integer.parseInt(seconds));
  }

  Origins origins() {
    return Origins.parse(find("cors.origins").orElse(""));
  }

  /** The JNDI name of a data source. */
  Optional<String> dataSource() {
    return find("datasource").map(String::strip);
  }

  private Optional<String> find(String setting) {
    String property = "holdfast." + setting;
    String variable = property.toUpperCase(Locale.ROOT).replace('.', '_');
    return Stream.of(properties.getProperty(property), variables.get(variable))
        .filter(value -> value != null && !value.isBlank())
        .findFirst();
  }
}
