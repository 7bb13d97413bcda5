package dev.holdfast.internal.protocol.wire;

import dev.holdfast.internal.store.error.StoreException;
import java.util.Arrays;
import java.util.List;
import java.util.Locale;
import java.util.stream.Stream;

/** The member names that one kind of message may have. Immutable. */
public record MemberNames(List<String> names) {
  public MemberNames {
    if (names.size() > Long.SIZE) {
      throw new IllegalArgumentException("a message has at most 64 members");
    }
  }

  public static MemberNames of(String... names) {
    return new MemberNames(List.of(names));
  }

  /** Returns these names followed by more. */
  public MemberNames and(String... more) {
    return new MemberNames(Stream.concat(names.stream(), Stream.of(more)).toList());
  }

  int indexOf(String name) {
    return names.indexOf(name);
  }

  /** Returns the error text for an unknown name, with a guess at the name that was meant. */
  String unknown(String name) {
    String advice =
        names.stream()
            .filter(known -> resembles(name.toLowerCase(Locale.ROOT), known))
            .findFirst()
            .map(known -> "did you mean \"" + known + "\"?")
            .orElse("the members here are " + String.join(", ", names));
    return "unknown member " + StoreException.quote(name) + "; " + advice;
  }

  /** Returns whether the names differ only in case, by one letter, or by two swapped letters. */
  private static boolean resembles(String typed, String known) {
    String meant = known.toLowerCase(Locale.ROOT);
    int same = Arrays.mismatch(typed.toCharArray(), meant.toCharArray());
    if (same < 0) {
      return true;
    }
    String a = typed.substring(same);
    String b = meant.substring(same);
    return after(a, 1).equals(b)
        || a.equals(after(b, 1))
        || after(a, 1).equals(after(b, 1))
        || (b.length() > 1 && a.equals("" + b.charAt(1) + b.charAt(0) + after(b, 2)));
  }

  private static String after(String text, int count) {
    return text.substring(Math.min(count, text.length()));
  }
}
