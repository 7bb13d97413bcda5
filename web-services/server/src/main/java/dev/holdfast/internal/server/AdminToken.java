package dev.holdfast.internal.server;

import dev.holdfast.internal.server.access.Secret;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/** The token that may do everything. Only its digest is kept, so it cannot reach a log. */
final class AdminToken {
  private AdminToken() {}

  /** Loads the configured token, or else the one in the data directory, created if missing. */
  static Secret load(Settings settings) throws IOException {
    Optional<String> configured = settings.adminToken();
    if (configured.isPresent()) {
      return secretOf(configured.get(), "HOLDFAST_ADMIN_TOKEN");
    }
    Path file = settings.data().resolve("admin-token");
    return secretOf(WordFile.readOrCreate(file, Secret::generate), file.toString());
  }

  private static Secret secretOf(String token, String source) {
    if (token.isEmpty() || !token.chars().allMatch(c -> c > ' ' && c <= '~')) {
      throw new StartException(
          "the admin token in "
              + source
              + " must be one word of printable ASCII; correct it, or remove it to get a random one");
    }
    return Secret.of(token);
  }
}
