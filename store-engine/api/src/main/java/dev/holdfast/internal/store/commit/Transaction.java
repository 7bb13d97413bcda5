package dev.holdfast.internal.store.commit;

import dev.holdfast.internal.store.Terms;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.time.Duration;
import java.util.List;
import org.jspecify.annotations.Nullable;

/**
 * An open transaction, whose fetches see the store as of {@code seq}.
 *
 * @param changed if a commit was named: the objects that existed then and have changed since, maybe
 *     with newer ones, at their versions as of {@code seq}. Null if they are too many or that was
 *     too long ago.
 * @param term the service's {@linkplain Terms#current present one}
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
