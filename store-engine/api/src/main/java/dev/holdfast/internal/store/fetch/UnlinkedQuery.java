package dev.holdfast.internal.store.fetch;

import java.util.Collection;
import java.util.List;
import java.util.Map;

/**
 * Asks which of some objects have been unlinked since a commit.
 *
 * @param without references that count as cut too: for each object, the targets to leave out
 */
public record UnlinkedQuery(Collection<Long> ids, long since, Map<Long, List<Long>> without) {
  public static UnlinkedQuery of(Collection<Long> ids, long since) {
    return new UnlinkedQuery(ids, since, Map.of());
  }
}
