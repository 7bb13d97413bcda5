package dev.holdfast.internal.engine.sets;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.query.IndexKeys;
import dev.holdfast.internal.engine.query.IndexScan;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.SetStatus.State;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.LongSupplier;
import org.jspecify.annotations.Nullable;

/** All indexes of one set. Immutable. */
public final class SetIndexes {

  private static final int MOST_DEFINITION_CHARACTERS = 64 << 10;

  private final long set;
  private final List<StoredIndex> all;
  private final List<StoredIndex> kept;
  private final List<IndexScan.Stored> ready;
  private final byte[] encoded;

  public SetIndexes(long set, List<StoredIndex> all) {
    this.set = set;
    this.all = List.copyOf(all);
    this.kept = all.stream().filter(StoredIndex::isKept).toList();
    this.ready =
        all.stream()
            .filter(index -> index.state() == State.READY)
            .map(index -> new IndexScan.Stored(index.keys(), index.prefix()))
            .toList();
    this.encoded =
        new ByteSink().putFlag(building() != null).putList(all, StoredIndex::writeTo).toArray();
  }

  /** Reads the definitions in a set's fields, or refuses them. */
  public static List<IndexKeys> definedIn(Map<String, Value> fieldsOfSet) {
    Map<String, IndexDefinition> byName = IndexDefinition.allIn(fieldsOfSet);
    if (byName.values().stream().flatMap(it -> it.fields().stream()).mapToLong(String::length).sum()
        > MOST_DEFINITION_CHARACTERS) {
      throw StoreException.tooLarge(
          "the fields of a set's indexes have over " + MOST_DEFINITION_CHARACTERS + " characters");
    }
    List<IndexKeys> defined = new ArrayList<>();
    byName.forEach((name, definition) -> defined.add(new IndexKeys(name, definition)));
    return defined;
  }

  /** Returns new indexes that count as ready, for a caller who derives all their keys. */
  public static SetIndexes ready(long set, List<IndexKeys> defined, LongSupplier numbers) {
    return new SetIndexes(set, List.of()).redefined(defined, State.READY, numbers);
  }

  static SetIndexes decode(long set, byte[] value) {
    ByteSource in = new ByteSource(value);
    in.nextFlag();
    return new SetIndexes(set, in.nextList(each -> StoredIndex.readFrom(set, each)));
  }

  static boolean isBuilding(byte[] value) {
    return new ByteSource(value).nextFlag();
  }

  public long set() {
    return set;
  }

  public List<StoredIndex> all() {
    return all;
  }

  /** The indexes whose keys commits keep up. */
  public List<StoredIndex> kept() {
    return kept;
  }

  /** Returns the kept index with this number, if there is one. */
  public @Nullable StoredIndex kept(long number) {
    return kept.stream().filter(index -> index.number() == number).findFirst().orElse(null);
  }

  /** The first index that is building, if there is one. */
  public @Nullable StoredIndex building() {
    return all.stream().filter(index -> index.state() == State.BUILDING).findFirst().orElse(null);
  }

  public SetIndexes with(StoredIndex changed) {
    return new SetIndexes(
        set,
        all.stream().map(index -> index.number() == changed.number() ? changed : index).toList());
  }

  /** An index that is defined as before keeps its keys, under whichever name, unless it failed. */
  public SetIndexes redefined(List<IndexKeys> defined, State ofNew, LongSupplier numbers) {
    List<StoredIndex> unclaimed = new ArrayList<>(kept);
    List<StoredIndex> next = new ArrayList<>();
    for (IndexKeys keys : defined) {
      Optional<StoredIndex> same =
          unclaimed.stream()
              .filter(it -> it.keys().definition().equals(keys.definition()))
              .findFirst();
      same.ifPresent(unclaimed::remove);
      next.add(
          new StoredIndex(
              set,
              same.map(StoredIndex::number).orElseGet(numbers::getAsLong),
              keys,
              same.map(StoredIndex::state).orElse(ofNew),
              same.map(StoredIndex::builtBelow).orElse(0L),
              "",
              List.of()));
    }
    return new SetIndexes(set, next);
  }

  /** Returns the indexes for a set that has just lost all its members. They have no keys. */
  public SetIndexes emptied(LongSupplier numbers) {
    return new SetIndexes(
        set,
        all.stream()
            .map(
                index ->
                    index.isKept()
                        ? new StoredIndex(
                            set, numbers.getAsLong(), index.keys(), State.READY, 0, "", List.of())
                        : index)
            .toList());
  }

  List<IndexScan.Stored> ready() {
    return ready;
  }

  byte[] encoded() {
    return encoded;
  }
}
