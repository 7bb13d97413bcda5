package dev.holdfast.internal.offline.keys;

import dev.holdfast.internal.engine.query.IndexKeys;
import dev.holdfast.internal.engine.query.Selection;
import dev.holdfast.internal.engine.query.SoughtKey;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.Search;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.zip.CRC32C;
import org.jspecify.annotations.Nullable;

/** The unique indexes of one set. Immutable. */
public final class UniqueIndexes {

  /** A key that only one member may have. */
  public record UniqueKey(String index, ByteBuffer bytes) {

    /** The hashes of strings and buffers collide for keys as plain as serial numbers. */
    int hash() {
      CRC32C hash = new CRC32C();
      hash.update(bytes.duplicate());
      return (int) hash.getValue() ^ index.hashCode();
    }
  }

  private final Map<String, IndexDefinition> definitions = new LinkedHashMap<>();
  private final List<IndexKeys> indexes = new ArrayList<>();

  /** Takes the unique ones of these indexes, and refuses any that is wrong. */
  public UniqueIndexes(Map<String, IndexDefinition> all) {
    all.forEach(
        (name, definition) -> {
          IndexKeys index = new IndexKeys(name, definition);
          if (definition.unique()) {
            definitions.put(name, definition);
            indexes.add(index);
          }
        });
  }

  public static UniqueIndexes of(StoredObject set) {
    return new UniqueIndexes(IndexDefinition.allIn(set.fields()));
  }

  /** Returns the key that every match of a search has, or null if there is none. */
  public @Nullable UniqueKey soughtBy(Search search) {
    Selection selection = new Selection(search, id -> null);
    for (IndexKeys index : indexes) {
      byte[] key = SoughtKey.of(selection, index);
      if (key != null) {
        return new UniqueKey(index.name(), ByteBuffer.wrap(key));
      }
    }
    return null;
  }

  int size() {
    return indexes.size();
  }

  boolean areSameAs(UniqueIndexes other) {
    return definitions.equals(other.definitions);
  }

  /** Refuses an object that an index cannot take. */
  Set<UniqueKey> keysOf(StoredObject object) {
    Set<UniqueKey> keys = new LinkedHashSet<>();
    for (IndexKeys index : indexes) {
      index.of(object).stream()
          .filter(IndexKeys.Key::isUnique)
          .forEach(key -> keys.add(new UniqueKey(index.name(), ByteBuffer.wrap(key.bytes()))));
    }
    return keys;
  }

  /** Returns null if the object is missing, or an index cannot take it and so has failed. */
  @Nullable Set<UniqueKey> knownKeysOf(@Nullable StoredObject object) {
    try {
      return object == null ? null : keysOf(object);
    } catch (StoreException e) {
      if (e.code() != ErrorCode.TOO_LARGE) {
        e.rethrowUnless(ErrorCode.INVALID);
      }
      return null;
    }
  }
}
