package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open transaction, whose fetches see the store as of {@code seq}.
 *
 * @param changed if {@code since} was given: the objects that existed at that commit and have
 *     changed since, and maybe newer objects, at their versions as of {@code seq}. Null if there
 *     are too many or the commit is too old.
 * @param term the service's {@linkplain Terms#current present term}
 */
public record Transaction(
    String id,
    long seq,
    String epoch,
    @Nullable List<ObjectVersion> changed,
    @Nullable String term) {
  public static final Duration DEFAULT_LEASE = Duration.ofSeconds(60);

  public Transaction(String id, long seq, String epoch, @Nullable List<ObjectVersion> changed) {
    this(id, seq, epoch, changed, null);
  }
}
