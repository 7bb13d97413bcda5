package dev.holdfast.internal.store.query;

import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** The size of an indexed set, and the state of its indexes by name. */
public record SetStatus(long members, Map<String, Index> indexes) {

  /** Only a ready index serves queries. A failed one is built again when its set is updated. */
  public enum State {
    BUILDING,
    READY,
    FAILED
  }

  /**
   * One index.
   *
   * @param error why it failed
   * @param duplicates two members with the same unique key, if that is why it failed
   */
  public record Index(
      IndexDefinition definition, State state, @Nullable String error, List<Long> duplicates) {}
}
