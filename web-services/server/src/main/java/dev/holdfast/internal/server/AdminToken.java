package dev.holdfast.internal.server;

import dev.holdfast.internal.server.files.DurableFiles;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;
import java.util.Optional;

/** The token that may do everything. Only its digest is kept, so it cannot reach a log. */
public final class AdminToken {
  private static final int RANDOM_BYTES = 32;

  private final byte[] digest;

  private AdminToken(String token, String source) {
    if (token.isEmpty() || !token.chars().allMatch(c -> c > ' ' && c <= '~')) {
      throw new StartException(
          "the admin token in "
              + source
              + " must be one word of printable ASCII; correct it, or remove it to get a random one");
    }
    digest = digest(token);
  }

  /** The configured token, or else the one in the data directory, which is made if need be. */
  static AdminToken load(Settings settings) throws IOException {
    Optional<String> configured = settings.adminToken();
    if (configured.isPresent()) {
      return new AdminToken(configured.get(), "HOLDFAST_ADMIN_TOKEN");
    }
    Path file = settings.data().resolve("admin-token");
    if (Files.notExists(file)) {
      byte[] random = new byte[RANDOM_BYTES];
      new SecureRandom().nextBytes(random);
      DurableFiles.replace(
          file, (HexFormat.of().formatHex(random) + "\n").getBytes(StandardCharsets.US_ASCII));
    }
    return new AdminToken(
        Files.readString(file, StandardCharsets.ISO_8859_1).strip(), file.toString());
  }

  /** Takes the same time wherever the candidate differs. */
  public boolean matches(String candidate) {
    return MessageDigest.isEqual(digest, digest(candidate));
  }

  private static byte[] digest(String token) {
    return Digests.sha256(token.getBytes(StandardCharsets.UTF_8));
  }
}
