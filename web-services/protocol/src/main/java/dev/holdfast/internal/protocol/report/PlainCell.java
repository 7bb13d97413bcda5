package dev.holdfast.internal.protocol.report;

import dev.holdfast.internal.protocol.file.SeenIds;
import dev.holdfast.internal.protocol.file.SetMembers;
import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.object.Values;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.HashSet;
import java.util.Iterator;
import java.util.Map;
import java.util.Set;
import org.jspecify.annotations.Nullable;

/**
 * One value as plain JSON: without the tags of Java values, with the entries of persistent
 * collections in their place, and with counters as numbers. A collection that the value reaches a
 * second time, or too deep down, stays a reference. It is written once, by one thread.
 */
final class PlainCell {
  private static final String COUNTER = "holdfast.Counter";

  /** The heap that the keys of one map may take while they are compared. */
  private static final int COMPARED_KEY_BYTES = 1 << 20;

  private static final int KEY_OVERHEAD_BYTES = 80;

  private final Snapshot snapshot;
  private final Value value;
  private final SeenIds expanded = new SeenIds();

  PlainCell(Snapshot snapshot, Value value) {
    this.snapshot = snapshot;
    this.value = value;
  }

  /** Returns the value, or null if it is a list or a map. */
  @Nullable Value scalar() {
    Value plain = untagged(value);
    if (plain instanceof Value.Ref ref) {
      StoredObject target = snapshot.read(ref.id());
      return isCollection(target) ? null : numberOrReference(target);
    }
    return plain instanceof Value.Array
            || plain instanceof Value.Struct
            || plain instanceof Value.Tagged
        ? null
        : plain;
  }

  void writeTo(WireWriter out) throws IOException {
    write(out, value, 0);
  }

  /** Recurses through at most twice {@link Limits#NESTING} levels. */
  private void write(WireWriter out, Value tagged, int depth) throws IOException {
    Value plain = untagged(tagged);
    if (plain instanceof Value.Array array) {
      writeList(out, array.elements().iterator(), depth);
    } else if (plain instanceof Value.Struct struct) {
      out.beginObject();
      for (Map.Entry<String, Value> member : struct.members().entrySet()) {
        write(out.userKey(member.getKey()), member.getValue(), depth + 1);
      }
      out.endObject();
    } else if (plain instanceof Value.Tagged map
        && map.tag().equals("map")
        && map.value() instanceof Value.Array pairs) {
      writeMap(out, pairs.elements(), depth);
    } else if (plain instanceof Value.Ref ref) {
      writeObject(out, snapshot.read(ref.id()), depth);
    } else {
      WireValueWriter.write(out, plain);
    }
  }

  private void writeObject(WireWriter out, StoredObject object, int depth) throws IOException {
    if (!isCollection(object) || depth >= Limits.NESTING || !expanded.add(object.id())) {
      WireValueWriter.write(out, numberOrReference(object));
    } else if (SetMembers.isSet(object.type())) {
      writeList(out, new SetMembers(snapshot, object.id()), depth);
    } else if (object.type().equals(CollectionEntries.MAP)) {
      writeMap(out, () -> new CollectionEntries(snapshot, object), depth);
    } else {
      writeList(out, new CollectionEntries(snapshot, object), depth);
    }
  }

  private void writeList(WireWriter out, Iterator<Value> elements, int depth) throws IOException {
    out.beginArray();
    while (elements.hasNext()) {
      write(out, elements.next(), depth + 1);
    }
    out.endArray();
  }

  /** Keys that are all texts, or all whole numbers, make an object. Others stay a list of pairs. */
  private void writeMap(WireWriter out, Iterable<Value> pairs, int depth) throws IOException {
    boolean hasNames = hasOnlyKeys(Value.Text.class, pairs) || hasOnlyKeys(Value.Int.class, pairs);
    if (!hasNames || mayRepeatAName(pairs)) {
      writeList(out, pairs.iterator(), depth);
      return;
    }
    out.beginObject();
    for (Value pair : pairs) {
      out.userKey(nameOf(pair));
      write(out, ((Value.Array) pair).elements().get(1), depth + 1);
    }
    out.endObject();
  }

  private static boolean hasOnlyKeys(Class<? extends Value> kind, Iterable<Value> pairs) {
    for (Value pair : pairs) {
      if (!kind.isInstance(untagged(keyOf(pair)))) {
        return false;
      }
    }
    return true;
  }

  /**
   * Keys of two types, such as the constants of two enums, may be the same without their tags, and
   * a reader of JSON would keep only one. A map too large to compare must have keys of one type.
   */
  private static boolean mayRepeatAName(Iterable<Value> pairs) {
    Set<String> names = new HashSet<>();
    long bytes = 0;
    Set<String> firstType = null;
    boolean isMixed = false;
    for (Value pair : pairs) {
      Set<String> type = typeOf(keyOf(pair));
      firstType = firstType == null ? type : firstType;
      isMixed |= !type.equals(firstType);
      String name = nameOf(pair);
      bytes += KEY_OVERHEAD_BYTES + 2L * name.length();
      if (bytes > COMPARED_KEY_BYTES ? isMixed : !names.add(name)) {
        return true;
      }
    }
    return false;
  }

  /** The name in a key's {@code $typed}, if it has one. */
  private static Set<String> typeOf(Value key) {
    return key instanceof Value.Tagged tagged && tagged.value() instanceof Value.Struct named
        ? named.members().keySet()
        : Set.of();
  }

  private static String nameOf(Value pair) {
    Value key = untagged(keyOf(pair));
    return key instanceof Value.Text text ? text.value() : Long.toString(((Value.Int) key).value());
  }

  private static Value keyOf(Value pair) {
    return pair instanceof Value.Array both && both.elements().size() == 2
        ? both.elements().get(0)
        : Value.NULL;
  }

  private static boolean isCollection(StoredObject object) {
    return CollectionEntries.isTree(object) || SetMembers.isSet(object.type());
  }

  private static Value numberOrReference(StoredObject object) {
    Value count = object.type().equals(COUNTER) ? object.fields().get("value") : null;
    return count != null && Values.decimal(count) != null ? count : Value.ref(object.id());
  }

  /** Takes off all outer tags but {@code $map}, and those that only a later version knows. */
  private static Value untagged(Value value) {
    Value plain = value;
    while (plain instanceof Value.Tagged tagged) {
      Value content = contentOf(tagged);
      if (content == null) {
        break;
      }
      plain = content;
    }
    return plain;
  }

  private static @Nullable Value contentOf(Value.Tagged tagged) {
    Value content = tagged.value();
    Map<String, Value> members =
        content instanceof Value.Struct struct ? struct.members() : Map.of();
    return switch (tagged.tag()) {
      case "set", "immutable", Value.Tagged.LAZY -> content;
      case "sorted" -> members.get("items");
      case "typed" -> members.size() == 1 ? members.values().iterator().next() : null;
      case "optional" ->
          content instanceof Value.Array one && one.elements().size() == 1
              ? one.elements().get(0)
              : content;
      default -> null;
    };
  }
}
