package dev.holdfast;

import dev.holdfast.internal.client.history.ChangedFields;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.store.Value;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * What a commit did to one object, in its stored form. The roots are the fields of object 0.
 * Members that join or leave an indexed set come in changes of their own, which have no fields; a
 * set may have many of those in one commit.
 *
 * @param type the stored name of the object's class
 * @param before null if the commit created the object
 * @param added the ids of members that the indexed set gained
 * @param removed the ids of members that it lost
 */
public record ObjectChange(
    long id,
    String type,
    @Nullable Map<String, Value> before,
    Map<String, Value> after,
    List<Long> added,
    List<Long> removed) {

  /** The sorted names of the fields that differ. If the values before are erased, it names all. */
  public Set<String> changedFields() {
    return ChangedFields.between(before == null ? Map.of() : before, after);
  }

  /** Whether the values before or after are erased. That side then has no field of the object. */
  public boolean isErased() {
    return after.containsKey(History.ERASED)
        || (before != null && before.containsKey(History.ERASED));
  }
}
