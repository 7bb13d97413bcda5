package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import jakarta.ws.rs.QueryParam;
import java.time.Duration;
import java.util.OptionalLong;
import org.jspecify.annotations.Nullable;

/** The query parameters that select changes, and say how long to wait for them. */
public class ChangeFilter {
  @QueryParam("since")
  @Nullable String since;

  @QueryParam("replica")
  @Nullable String replica;

  @QueryParam("waitSeconds")
  @Nullable String waitSeconds;

  OptionalLong since() {
    return seq("since", since);
  }

  Duration patience(long leastSeconds, long usualSeconds) {
    return Duration.ofSeconds(
        waitSeconds == null
            ? usualSeconds
            : number("waitSeconds", waitSeconds, leastSeconds, Limits.CHANGES_WAIT.toSeconds()));
  }

  static OptionalLong seq(String name, @Nullable String text) {
    return text == null
        ? OptionalLong.empty()
        : OptionalLong.of(number(name, text, 0, Long.MAX_VALUE));
  }

  private static long number(String name, String text, long least, long most) {
    long number = text.matches("[0-9]{1,18}") ? Long.parseLong(text) : -1;
    if (number < least || number > most) {
      throw StoreException.invalid(
          "%s is %s; it must be a whole number from %d to %s"
              .formatted(
                  name,
                  StoreException.quote(text),
                  least,
                  most == Long.MAX_VALUE ? "the last commit" : most));
    }
    return number;
  }
}
