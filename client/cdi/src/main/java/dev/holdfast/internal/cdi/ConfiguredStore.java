package dev.holdfast.internal.cdi;

import static dev.holdfast.internal.cdi.ClientSettings.named;

import dev.holdfast.Holdfast;
import dev.holdfast.HoldfastException;
import dev.holdfast.Options;
import java.net.URI;
import java.net.URISyntaxException;
import java.nio.file.InvalidPathException;
import java.nio.file.Path;
import java.util.Optional;

/** The location of the application's store, as the operator configured it. */
sealed interface ConfiguredStore {
  String URL = "holdfast.client.url";
  String TOKEN = "holdfast.client.token";
  String DIRECTORY = "holdfast.client.directory";

  Holdfast open(Options options);

  record Directory(Path path) implements ConfiguredStore {
    @Override
    public Holdfast open(Options options) {
      return Holdfast.open(path, options);
    }
  }

  record Service(URI url, String token) implements ConfiguredStore {
    @Override
    public Holdfast open(Options options) {
      return Holdfast.connect(url, token, options);
    }

    @Override
    public String toString() {
      return url.toString();
    }
  }

  /** Reads the settings. The operator's store replaces the file's, also if of the other kind. */
  static ConfiguredStore of(ClientSettings settings) {
    ClientSettings operators = settings.withoutFile();
    ClientSettings location =
        operators.get(URL).or(() -> operators.get(DIRECTORY)).isPresent() ? operators : settings;
    Optional<String> url = location.get(URL);
    Optional<String> directory = location.get(DIRECTORY);
    if (url.isPresent() && directory.isPresent()) {
      throw new HoldfastException(
          "both %s and %s are set; remove one".formatted(named(URL), named(DIRECTORY)));
    }
    if (directory.isPresent()) {
      return new Directory(path(directory.get()));
    }
    if (url.isEmpty()) {
      throw new HoldfastException(
          "Holdfast has no store; set %s or %s, or produce a Holdfast bean"
              .formatted(named(URL), named(DIRECTORY)));
    }
    Optional<String> token = settings.get(TOKEN);
    if (token.isEmpty()) {
      throw new HoldfastException("%s needs a token; set %s".formatted(named(URL), named(TOKEN)));
    }
    return new Service(uri(url.get().strip()), token.get().strip());
  }

  private static Path path(String text) {
    try {
      return Path.of(text).toAbsolutePath();
    } catch (InvalidPathException e) {
      throw new HoldfastException(named(DIRECTORY) + " is no valid path: " + e.getReason(), e);
    }
  }

  // The text stays out of the message, since it may be a token in the wrong setting.
  private static URI uri(String text) {
    String advice =
        named(URL) + " must be a service's URL, as http://127.0.0.1:8080/api/v1/services/campus";
    try {
      URI uri = new URI(text);
      if (uri.getHost() == null || !String.valueOf(uri.getScheme()).matches("(?i)https?")) {
        throw new HoldfastException(advice);
      }
      return uri;
    } catch (URISyntaxException e) {
      throw new HoldfastException(advice + " (" + e.getReason() + ")");
    }
  }
}
