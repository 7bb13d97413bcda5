package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.merge.ValueMerge;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Merges objects that only make sense together, such as the nodes of a persistent map. */
public interface StructureMerger {
  /** The merger for data in which every object stands alone. */
  StructureMerger NONE = new StructureMerger() {};

  /** Thrown if a change cannot be replayed. */
  final class Unrepeatable extends RuntimeException {
    public Unrepeatable(String message, @Nullable Throwable cause) {
      super(message, cause);
    }
  }

  default boolean isPart(String type) {
    return false;
  }

  /** Groups a commit's edits of parts by structure. Searches use {@link ObjectView#peek}. */
  default List<StructureEdit> describe(
      Collection<ObjectEdit> edits, IdSet created, ObjectView before, ObjectView after) {
    return List.of();
  }

  /** Returns the changes that redo an edit on their state, or throws {@link Unrepeatable}. */
  default ChangeSet replay(StructureEdit structureEdit, ObjectView theirs, ValueMerge merge) {
    throw new Unrepeatable("its structure is not known here", null);
  }

  /** Returns edits that re-sort the created structures which are ordered by older objects' ids. */
  default List<StructureEdit> resortings(IdSet created, ObjectView view) {
    return List.of();
  }

  /** Returns whether a part that no structure edit covers agrees with the parts below it. */
  default boolean fits(StoredObject part, ObjectView view) {
    return true;
  }

  /** Returns the objects that a part keeps in the order of their server ids. */
  default IdSet sortedByIds(StoredObject part) {
    return new IdSet();
  }
}
