package dev.holdfast.internal.server.access;

import dev.holdfast.internal.jdk.Sha256;
import java.nio.charset.StandardCharsets;
import java.security.MessageDigest;
import java.security.SecureRandom;
import java.util.HexFormat;

/**
 * The SHA-256 of a token, a session or a sign-in code, which is all that the server keeps. These
 * secrets are random, so a slow hash would add nothing.
 */
public record Secret(String digest) {
  private static final int RANDOM_BYTES = 32;
  private static final int ID_LENGTH = 16;
  private static final SecureRandom RANDOM = new SecureRandom();

  public static String generate() {
    byte[] random = new byte[RANDOM_BYTES];
    RANDOM.nextBytes(random);
    return HexFormat.of().formatHex(random);
  }

  public static Secret of(String text) {
    return new Secret(HexFormat.of().formatHex(Sha256.of(text.getBytes(StandardCharsets.UTF_8))));
  }

  /** The name under which the secret's record is stored. */
  String id() {
    return digest.substring(0, ID_LENGTH);
  }

  /** Compares the digests in constant time. */
  public boolean matches(String otherDigest) {
    return MessageDigest.isEqual(
        digest.getBytes(StandardCharsets.US_ASCII),
        otherDigest.getBytes(StandardCharsets.US_ASCII));
  }

  @Override
  public String toString() {
    return "a secret";
  }
}
