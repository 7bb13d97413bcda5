package dev.holdfast.internal.server.catalog.entry;

import dev.holdfast.internal.store.error.StoreException;
import java.util.HexFormat;
import java.util.Locale;
import java.util.concurrent.ThreadLocalRandom;
import java.util.regex.Pattern;

/**
 * The location of one store. A key is never used twice, so a new service cannot meet the remains of
 * an old one, and names that differ only in case get different directories on any file system.
 *
 * @param storage the name of a {@code StorageKind}
 * @param key identifies the store within that kind; safe as a file name
 */
public record StoreLocation(String storage, String key) {
  private static final Pattern KEY = Pattern.compile("[a-z0-9][a-z0-9_-]{0,99}");

  public StoreLocation {
    if (!isKey(key)) {
      throw StoreException.invalid(StoreException.quote(key) + " is no valid key of a store");
    }
  }

  public static boolean isKey(String text) {
    return KEY.matcher(text).matches();
  }

  public static StoreLocation fresh(String storage, ServiceName name) {
    String readable = name.text().toLowerCase(Locale.ROOT).replace('.', '_');
    return new StoreLocation(
        storage,
        readable + "-" + HexFormat.of().toHexDigits(ThreadLocalRandom.current().nextLong()));
  }
}
