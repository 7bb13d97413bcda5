package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.Limits;
import java.time.Instant;
import org.jspecify.annotations.Nullable;

/**
 * What history keeps about a commit beside its changes and its time.
 *
 * @param author empty if nobody is known. A server sets it, whatever its client says.
 * @param madeAt when the commit was made, if that was offline
 */
public record Provenance(String author, @Nullable String note, @Nullable Instant madeAt) {
  public static final Provenance NONE = new Provenance("", null, null);

  public Provenance {
    if (note != null && note.length() > Limits.NOTE_LENGTH) {
      throw StoreException.tooLarge(
          "the note is longer than the limit of " + Limits.NOTE_LENGTH + " characters");
    }
  }

  public Provenance withAuthor(String name) {
    return new Provenance(name, note, madeAt);
  }

  public Provenance withNote(@Nullable String text) {
    return new Provenance(author, text, madeAt);
  }

  public Provenance withMadeAt(@Nullable Instant time) {
    return new Provenance(author, note, time);
  }

  /** Fills in what this lacks from an earlier request of the same transaction. */
  public Provenance or(Provenance earlier) {
    return new Provenance(
        author.isEmpty() ? earlier.author : author,
        note == null ? earlier.note : note,
        madeAt == null ? earlier.madeAt : madeAt);
  }
}
