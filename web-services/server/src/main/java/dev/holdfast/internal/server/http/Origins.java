package dev.holdfast.internal.server.http;

import dev.holdfast.internal.store.error.StoreException;
import java.util.HashSet;
import java.util.Locale;
import java.util.Set;
import java.util.regex.Pattern;

/** The origins whose pages may call the API with a token. */
public record Origins(Set<String> allowed) {
  private static final Pattern ORIGIN = Pattern.compile("https?://[a-z0-9.:\\[\\]_-]+");

  /** Parses a list of origins that are separated by commas or spaces. */
  public static Origins parse(String list) {
    Set<String> origins = new HashSet<>();
    for (String given : list.split("[,\\s]+", -1)) {
      String origin = given.toLowerCase(Locale.ROOT).replaceFirst("/$", "");
      if (ORIGIN.matcher(origin).matches()) {
        origins.add(origin);
      } else if (!origin.isEmpty()) {
        throw StoreException.invalid(
            StoreException.quote(given)
                + " in holdfast.cors.origins is no origin; write each like https://app.example.com");
      }
    }
    return new Origins(Set.copyOf(origins));
  }
}
