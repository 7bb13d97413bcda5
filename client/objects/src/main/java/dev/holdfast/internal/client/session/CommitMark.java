package dev.holdfast.internal.client.session;

import dev.holdfast.HoldfastException;
import dev.holdfast.NotKeptException;
import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.error.StoreException;
import java.time.Instant;
import java.time.format.DateTimeParseException;
import java.util.regex.Matcher;
import java.util.regex.Pattern;
import org.jspecify.annotations.Nullable;

/**
 * Names a commit beyond its number, which a service that was restored or put back gives out again.
 *
 * @param term the opening of the service that made the commit; empty if there are no terms
 * @param time null if it is not known
 */
public record CommitMark(long seq, String epoch, String term, @Nullable Instant time) {
  private static final Pattern TEXT = Pattern.compile("([0-9]{1,18})/([^/]+)/([^/]*)/([^/]*)");

  public static CommitMark of(long seq, String epoch, Terms terms, @Nullable Instant time) {
    String term = "";
    for (Terms.Term each : terms.terms()) {
      term = each.seq() < seq ? each.name() : term;
    }
    return new CommitMark(seq, epoch, term, time);
  }

  /** Reads the form of {@link #toString}. */
  public static CommitMark parse(String text) {
    Matcher parts = TEXT.matcher(text);
    String refusal = StoreException.quote(text) + " is no result of CommitFeed.position()";
    if (!parts.matches()) {
      throw new HoldfastException(refusal);
    }
    try {
      Instant time = parts.group(4).isEmpty() ? null : Instant.parse(parts.group(4));
      return new CommitMark(Long.parseLong(parts.group(1)), parts.group(2), parts.group(3), time);
    } catch (DateTimeParseException e) {
      throw new HoldfastException(refusal, e);
    }
  }

  /** The refusal for a service that no longer has this commit. */
  public NotKeptException lost() {
    return new NotKeptException(
        "the service was restored or made anew, or put back from a copy, so its commit %d is not known to be the one that was read; start again from its present state"
            .formatted(seq),
        null);
  }

  @Override
  public String toString() {
    return seq + "/" + epoch + "/" + term + "/" + (time == null ? "" : time);
  }
}
