package dev.holdfast.internal.server.catalog.entry;

import dev.holdfast.internal.store.error.StoreException;
import java.util.regex.Pattern;

/** A name that needs no escaping in a URL, a path or a log. Upper and lower case differ. */
public record ServiceName(String text) {
  private static final Pattern VALID = Pattern.compile("[A-Za-z0-9][A-Za-z0-9._-]{0,63}");

  public ServiceName {
    if (!isValid(text)) {
      throw StoreException.invalid(
          StoreException.quote(text)
              + " is no valid service name; use 1 to 64 ASCII letters, digits, \".\", \"_\" and \"-\", starting with a letter or a digit");
    }
  }

  public static boolean isValid(String text) {
    return VALID.matcher(text).matches();
  }

  /** Returns the name as messages show it: {@code service "campus"}. */
  @Override
  public String toString() {
    return "service \"" + text + "\"";
  }
}
