package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.offline.merge.ValueMerge;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Collection;
import java.util.List;
import org.jspecify.annotations.Nullable;

/** Knows the objects that only make sense together, such as the nodes of a persistent map. */
public interface StructureMerger {
  /** For data in which every object stands alone. */
  StructureMerger NONE = new StructureMerger() {};

  /** A change that cannot be made again. */
  final class Unrepeatable extends RuntimeException {
    private static final long serialVersionUID = 1;

    public Unrepeatable(String message, @Nullable Throwable cause) {
      super(message, cause);
    }
  }

  default boolean isPart(String type) {
    return false;
  }

  /** Groups a commit's edits of parts by their structure. It searches by peeking. */
  default List<StructureEdit> describe(
      Collection<ObjectEdit> edits, IdSet created, ObjectView before, ObjectView after) {
    return List.of();
  }

  /**
   * The changes that carry out a compound's intent on another state.
   *
   * @throws Unrepeatable if there are none
   */
  default ChangeSet replay(StructureEdit compound, ObjectView theirs, ValueMerge merge) {
    throw new Unrepeatable("its structure is not known here", null);
  }

  /** Compounds that sort anew the structures among these objects whose order follows other ids. */
  default List<StructureEdit> resortings(IdSet created, ObjectView view) {
    return List.of();
  }

  /** Whether a part that no compound covers agrees with the parts below it. */
  default boolean fits(StoredObject part, ObjectView view) {
    return true;
  }

  /** The objects that a part keeps in the order of their ids on the server. */
  default IdSet sortedByIds(StoredObject part) {
    return new IdSet();
  }
}
