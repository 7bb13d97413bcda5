package dev.holdfast.internal.store;

import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The openings of a service, oldest first, and the present one last. A store cannot know that it
 * was put back from a copy, but a client that has seen other terms can tell where the two parted.
 *
 * @param terms empty for a service that keeps none
 */
public record Terms(List<Term> terms) {
  public static final Terms NONE = new Terms(List.of());

  /**
   * One opening of a service.
   *
   * @param name drawn at random
   * @param seq the last commit before it
   * @param nextId the lowest id that was not given out before it
   */
  public record Term(String name, long seq, long nextId) {}

  /** The epoch in what {@link #guard} gave. */
  public static String epochIn(String guard) {
    int slash = guard.indexOf('/');
    return slash < 0 ? guard : guard.substring(0, slash);
  }

  /** Null if there is none. */
  public @Nullable String current() {
    return terms.isEmpty() ? null : terms.get(terms.size() - 1).name();
  }

  /** For a request's {@code epoch}: the service must be in that epoch and in the present term. */
  public String guard(String epoch) {
    return terms.isEmpty() ? epoch : epoch + "/" + current();
  }

  /** False for what {@link #guard} gave in another term. A bare epoch passes. */
  public boolean admits(@Nullable String guard) {
    return guard == null || guard.equals(epochIn(guard)) || guard.equals(guard(epochIn(guard)));
  }

  public void checkTermIn(String guard) {
    if (!admits(guard)) {
      throw new StoreException(
          ErrorCode.EXPIRED,
          "the service was opened again since "
              + StoreException.quote(guard)
              + "; ask for its terms, to learn whether it was set back");
    }
  }

  public Terms with(Term next) {
    return new Terms(Stream.concat(terms.stream(), Stream.of(next)).toList());
  }

  /**
   * Up to where these terms tell the same story as earlier ones of that service. Whoever has seen a
   * later commit or a higher id under those has seen what the service no longer has.
   *
   * @return null if nothing tells them apart
   */
  public ServiceInfo.@Nullable Origin partingFrom(Terms earlier, String epoch) {
    if (terms.isEmpty() || earlier.terms.isEmpty()) {
      return null;
    }
    int common = 0;
    while (common < Math.min(terms.size(), earlier.terms.size())
        && terms.get(common).equals(earlier.terms.get(common))) {
      common++;
    }
    return Stream.concat(
            terms.stream().skip(common).limit(1), earlier.terms.stream().skip(common).limit(1))
        .map(term -> new ServiceInfo.Origin(epoch, term.seq(), term.nextId()))
        .reduce(
            (one, other) ->
                new ServiceInfo.Origin(
                    epoch,
                    Math.min(one.seq(), other.seq()),
                    Math.min(one.nextId(), other.nextId())))
        .orElse(null);
  }

  /**
   * For a restored service, whose terms go on from those of its backup. The service that was backed
   * up may itself have been put back from a copy, and then it parted earlier than the backup says.
   */
  public ServiceInfo.Origin narrow(ServiceInfo.Origin backup, Terms earlier) {
    ServiceInfo.Origin parting = partingFrom(earlier, backup.epoch());
    // A backup of the first release has no terms, so the first one is the restored service's own.
    if (parting == null
        || (terms.get(0).seq() >= backup.seq() && terms.get(0).nextId() >= backup.nextId())) {
      return backup;
    }
    return new ServiceInfo.Origin(
        backup.epoch(),
        Math.min(backup.seq(), parting.seq()),
        Math.min(backup.nextId(), parting.nextId()));
  }
}
