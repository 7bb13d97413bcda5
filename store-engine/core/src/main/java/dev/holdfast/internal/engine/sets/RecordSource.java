package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.object.StoredObject;
import java.util.Arrays;
import java.util.function.Consumer;

/** The records of one state of a store. */
public interface RecordSource {

  /** Announces the next reads: ascending, distinct ids. */
  void prefetch(long[] ids);

  /** Reads an object that exists. */
  ObjectRecord read(long id);

  NameDictionary names();

  /** Reads an object for its type and fields. Its version is not looked up. */
  default StoredObject content(long id) {
    return read(id).packed(names(), 0);
  }

  /** Reads the content of objects by ascending id. */
  default void forEachContent(IdSet ids, Consumer<StoredObject> visitor) {
    for (IdSet rest = ids.copy(); !rest.isEmpty(); ) {
      long[] some = rest.take(MemberBlock.IDS);
      prefetch(some);
      Arrays.stream(some).forEach(id -> visitor.accept(content(id)));
    }
  }
}
