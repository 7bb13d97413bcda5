package dev.holdfast.internal.store.history;

import dev.holdfast.internal.store.error.StoreException;
import java.time.Instant;
import java.time.OffsetDateTime;
import java.time.format.DateTimeParseException;

/** Names a state of a service. Its {@code toString} is the text that {@link #parse} reads. */
public sealed interface AsOf {
  /** Reads a commit's number, an ISO 8601 instant with an offset, or a tag. */
  static AsOf parse(String text) {
    if (text.matches("[0-9]{1,18}")) {
      return new Commit(Long.parseLong(text));
    }
    if (!text.isEmpty() && Character.isLetter(text.charAt(0))) {
      return new Tag(text);
    }
    try {
      return new Time(OffsetDateTime.parse(text).toInstant());
    } catch (DateTimeParseException e) {
      throw StoreException.invalid(
          StoreException.quote(text)
              + " names no state; give a commit's number, a tag, or a time such as 2030-01-31T12:00:00Z");
    }
  }

  /** Returns the refusal of a change in a transaction on a kept state. */
  static StoreException readOnly() {
    return StoreException.invalid(
        "this transaction reads the past, and can change nothing; begin one without \"asOf\"");
  }

  /** The state that a commit left. The empty store is commit 0. */
  record Commit(long seq) implements AsOf {
    public Commit {
      if (seq < 0) {
        throw StoreException.invalid("there is no commit " + seq + "; numbers start at 0");
      }
    }

    @Override
    public String toString() {
      return Long.toString(seq);
    }
  }

  /** The state that the last commit at or before an instant left. */
  record Time(Instant instant) implements AsOf {
    @Override
    public String toString() {
      return instant.toString();
    }
  }

  /** The state that a tag keeps. */
  record Tag(String name) implements AsOf {
    public Tag {
      if (!name.matches("[A-Za-z][A-Za-z0-9._-]{0,63}")) {
        throw StoreException.invalid(
            StoreException.quote(name)
                + " is no valid tag; use 1 to 64 ASCII letters, digits, \".\", \"_\" and \"-\", starting with a letter");
      }
    }

    @Override
    public String toString() {
      return name;
    }
  }
}
