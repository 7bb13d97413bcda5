package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.protocol.http.PinnedCertificate;
import java.io.IOException;
import java.io.OutputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.security.GeneralSecurityException;
import java.security.Key;
import java.security.KeyStore;
import java.security.UnrecoverableKeyException;
import java.security.cert.Certificate;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;

/** The operator's private key and its certificates, checked before GlassFish sees them. */
final class ServerKey {
  private final Key key;
  private final Certificate[] chain;
  private final PinnedCertificate certificate;

  private ServerKey(Key key, Certificate[] chain) throws GeneralSecurityException {
    this.key = key;
    this.chain = chain;
    this.certificate = PinnedCertificate.of(chain[0]);
  }

  /** Loads the only key of a PKCS #12 or JKS file. The key must have the file's password. */
  static ServerKey load(Path file, String password) {
    String what = "cannot use the key store " + file;
    if (!Files.isRegularFile(file)) {
      throw new CommandFailure(what + ": there is no such file");
    }
    try {
      KeyStore store = KeyStore.getInstance(file.toFile(), password.toCharArray());
      List<String> keys = new ArrayList<>();
      for (String alias : Collections.list(store.aliases())) {
        if (store.entryInstanceOf(alias, KeyStore.PrivateKeyEntry.class)) {
          keys.add(alias);
        }
      }
      if (keys.size() != 1) {
        throw new CommandFailure(
            what + ": it has " + keys.size() + " private keys, and must have one");
      }
      return new ServerKey(
          store.getKey(keys.get(0), password.toCharArray()),
          store.getCertificateChain(keys.get(0)));
    } catch (IOException | GeneralSecurityException e) {
      if (e instanceof UnrecoverableKeyException
          || e.getCause() instanceof UnrecoverableKeyException) {
        throw new CommandFailure(
            what + ": the password is wrong; give it in HOLDFAST_KEY_STORE_PASSWORD");
      }
      throw new CommandFailure(what + ", which must be PKCS #12 or JKS", e);
    }
  }

  PinnedCertificate certificate() {
    return certificate;
  }

  /** Writes a key store for GlassFish. Its directory is private, and is deleted at the stop. */
  void copyTo(Path file, String alias, String password) throws IOException {
    try (OutputStream out = Files.newOutputStream(file)) {
      KeyStore copy = KeyStore.getInstance("PKCS12");
      copy.load(null, null);
      copy.setKeyEntry(alias, key, password.toCharArray(), chain);
      copy.store(out, password.toCharArray());
    } catch (GeneralSecurityException e) {
      throw new CommandFailure("cannot use the key", e);
    }
  }
}
