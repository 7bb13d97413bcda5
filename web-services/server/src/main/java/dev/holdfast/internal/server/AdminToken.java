package dev.holdfast.internal.server;

import dev.holdfast.internal.server.access.Secret;
import java.io.IOException;
import java.nio.file.Path;
import java.util.Optional;

/** The token that may do everything. Only its digest is kept, so it cannot reach a log. */
final class AdminToken {
  private final Secret secret;

  private AdminToken(String token, String source) {
    if (token.isEmpty() || !token.chars().allMatch(c -> c > ' ' && c <= '~')) {
      throw new StartException(
          "the admin token in "
              + source
              + " must be one word of printable ASCII; correct it, or remove it to get a random one");
    }
    secret = Secret.of(token);
  }

  /** Loads the configured token, or else the one in the data directory, created if missing. */
  static AdminToken load(Settings settings) throws IOException {
    Optional<String> configured = settings.adminToken();
    if (configured.isPresent()) {
      return new AdminToken(configured.get(), "HOLDFAST_ADMIN_TOKEN");
    }
    Path file = settings.data().resolve("admin-token");
    return new AdminToken(WordFile.readOrCreate(file, Secret::generate), file.toString());
  }

  Secret secret() {
    return secret;
  }
}
