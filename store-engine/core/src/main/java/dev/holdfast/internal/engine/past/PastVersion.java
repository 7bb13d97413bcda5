package dev.holdfast.internal.engine.past;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.Draft;
import dev.holdfast.internal.engine.format.Entries;
import dev.holdfast.internal.engine.format.NameDictionary;
import dev.holdfast.internal.engine.format.ObjectRecord;
import dev.holdfast.internal.store.history.History;
import dev.holdfast.store.Value;
import java.util.Arrays;
import java.util.HexFormat;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * A version of an object that a commit has replaced.
 *
 * @param record has its version itself, and never a ticket
 * @param incremented the fields that the replacing commit changed by increments alone, or by taking
 *     increments back
 */
public record PastVersion(
    ObjectRecord record, long until, boolean isErased, List<String> incremented)
    implements PastEntry {
  static final String PREFIX = ALL + "o/";

  /** The keys of one object's versions start so. */
  public static String prefixOf(long id) {
    return Entries.key(PREFIX, id) + "/";
  }

  public static String keyOf(long id, long until) {
    return Entries.key(prefixOf(id), until);
  }

  static long idIn(String key) {
    return HexFormat.fromHexDigitsToLong(key, PREFIX.length(), PREFIX.length() + 2 * Long.BYTES);
  }

  public static PastVersion read(String key, ByteSource in) {
    boolean isErased = in.nextFlag();
    List<String> incremented = in.nextTexts();
    return new PastVersion(
        ObjectRecord.unchecked(idIn(key), in.rest()), Entries.number(key), isErased, incremented);
  }

  /** Reads the version of an object that a commit of the window has replaced. */
  public static PastVersion load(Entries entries, long id, long until) {
    String key = keyOf(id, until);
    return read(key, entries.require(key));
  }

  /** Returns the version that an object had in a kept state and has no more, or null. */
  public static @Nullable PastVersion at(Entries entries, long id, long seq) {
    Map.Entry<String, byte[]> first =
        entries.page(keyOf(id, seq + 1), prefixOf(id) + Entries.END, 1).firstEntry();
    PastVersion found =
        first == null ? null : read(first.getKey(), Entries.open(first.getKey(), first.getValue()));
    return found != null && found.from() <= seq ? found : null;
  }

  /** Returns the fields that are left of a record once it is erased. */
  public static Map<String, Value> erasedFields(ObjectRecord record, NameDictionary names) {
    Set<Value> references = new LinkedHashSet<>();
    Arrays.stream(record.references()).forEach(id -> references.add(Value.ref(id)));
    references.addAll(record.peerReferences(names));
    return Map.of(History.ERASED, new Value.Array(List.copyOf(references)));
  }

  /** Throws if the record is damaged, or uses a name that the dictionary lacks. */
  public void checkSound(NameDictionary names) {
    ObjectRecord.checked(record.id(), record.bytes()).decode(names, from());
  }

  public PastVersion erased(NameDictionary names) {
    // A backup that is under way has no names that the dictionary gains from now on.
    Draft rest =
        Draft.Encoder.resolved(NameDictionary.none())
            .encode(record.type(names), erasedFields(record, names));
    return new PastVersion(rest.committed(record.id(), from()), until, true, List.of());
  }

  @Override
  public long from() {
    return record.version(ticket -> -1);
  }

  @Override
  public String key() {
    return keyOf(record.id(), until);
  }

  @Override
  public ByteSink encode() {
    return new ByteSink(record.bytes().length + 16)
        .putFlag(isErased)
        .putTexts(incremented)
        .putRaw(record.bytes());
  }

  @Override
  public long[] references() {
    return record.references();
  }
}
