package dev.holdfast.internal.client.policy;

import dev.holdfast.HoldfastException;
import dev.holdfast.internal.store.error.StoreException;
import java.util.regex.Pattern;
import java.util.stream.IntStream;

/** Checks and matches the dotted names of events, properties, rules and actions. */
public final class EventNames {
  private static final int MOST_CHARACTERS = 200;
  private static final String PART = "[\\p{L}\\p{N}_-]++";
  private static final Pattern NAME = Pattern.compile(PART + "(\\." + PART + ")*+");
  private static final Pattern PATTERN =
      Pattern.compile("(\\*|" + PART + ")(\\.(\\*|" + PART + "))*+");

  private EventNames() {}

  public static String check(String name) {
    return require(NAME, name, "a name such as network.online");
  }

  public static String checkPattern(String pattern) {
    return require(PATTERN, pattern, "a pattern such as sync.done or network.*");
  }

  static boolean matches(String pattern, String event) {
    String[] wanted = pattern.split("\\.", -1);
    String[] parts = event.split("\\.", wanted[wanted.length - 1].equals("*") ? wanted.length : -1);
    return parts.length == wanted.length
        && IntStream.range(0, parts.length)
            .allMatch(i -> wanted[i].equals("*") || wanted[i].equals(parts[i]));
  }

  private static String require(Pattern form, String text, String description) {
    if (text.length() > MOST_CHARACTERS || !form.matcher(text).matches()) {
      throw new HoldfastException(StoreException.quote(text) + " is not " + description);
    }
    return text;
  }
}
