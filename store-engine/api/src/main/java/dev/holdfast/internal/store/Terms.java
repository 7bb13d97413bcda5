package dev.holdfast.internal.store;

import dev.holdfast.internal.store.error.StoreException;
import java.util.List;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The openings of a service, oldest first. A store cannot know that it was put back from a copy,
 * but a client that has seen other terms can tell where the two histories parted.
 *
 * @param terms empty for a service that keeps none
 */
public record Terms(List<Term> terms) {
  public static final Terms NONE = new Terms(List.of());

  /**
   * One opening of a service.
   *
   * @param name drawn at random
   * @param seq the last commit before the opening
   * @param nextId the lowest id that was not given out before the opening
   */
  public record Term(String name, long seq, long nextId) {}

  /** Returns the epoch in a result of {@link #guard}. */
  public static String epochIn(String guard) {
    int slash = guard.indexOf('/');
    return slash < 0 ? guard : guard.substring(0, slash);
  }

  /** Returns the name of the present term, or null if there are no terms. */
  public @Nullable String current() {
    return terms.isEmpty() ? null : terms.get(terms.size() - 1).name();
  }

  /** Returns a value for a request's {@code epoch} that demands that epoch and the present term. */
  public String guard(String epoch) {
    return terms.isEmpty() ? epoch : epoch + "/" + current();
  }

  /** Returns false for a result of {@link #guard} from another term. A bare epoch passes. */
  public boolean admits(@Nullable String guard) {
    return guard == null || guard.equals(epochIn(guard)) || guard.equals(guard(epochIn(guard)));
  }

  public void checkTermIn(String guard) {
    if (!admits(guard)) {
      throw StoreException.expired(
          "the service was opened again since "
              + StoreException.quote(guard)
              + "; ask for its terms, to learn whether it was set back");
    }
  }

  public Terms with(Term next) {
    return new Terms(Stream.concat(terms.stream(), Stream.of(next)).toList());
  }

  /**
   * Returns the point up to which these terms agree with earlier terms of the same service. A
   * client that saw a later commit or a higher id under the earlier terms has seen a state that the
   * service no longer has.
   *
   * @return null if nothing tells the two apart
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
   * Returns the point up to which a restored service agrees with earlier terms. Its terms go on
   * from the terms of its backup. The backed-up service may itself have been put back from a copy,
   * and then the histories parted earlier than the backup says.
   */
  public ServiceInfo.Origin narrow(ServiceInfo.Origin backup, Terms earlier) {
    ServiceInfo.Origin parting = partingFrom(earlier, backup.epoch());
    // A backup of the first release has no terms, so the first term is the restored service's own.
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
