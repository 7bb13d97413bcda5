package dev.holdfast.internal.protocol.file;

import dev.holdfast.internal.protocol.wire.WireValueWriter;
import dev.holdfast.internal.protocol.wire.WireWriter;
import dev.holdfast.internal.store.fetch.Snapshot;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Iterator;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/** Writes a graph as nested JSON, depth-first and without recursion. Not thread-safe. */
final class DocumentWriter {
  private static final Value NEGATIVE_ZERO = new Value.Real(-0.0);

  private sealed interface Container {}

  private record OpenObject(Iterator<Map.Entry<String, Value>> rest) implements Container {}

  private record OpenArray(Iterator<Value> rest) implements Container {}

  /** An indexed set, whose members follow its fields under the key. */
  private record OpenSet(Iterator<Map.Entry<String, Value>> rest, String key, long id)
      implements Container {}

  private record OpenTag(Iterator<Value> content) implements Container {}

  private final Snapshot snapshot;
  private final WireWriter out;
  private final Deque<Container> open = new ArrayDeque<>();
  private final SeenIds written = new SeenIds();

  DocumentWriter(Snapshot snapshot, WireWriter out) {
    this.snapshot = snapshot;
    this.out = out;
  }

  void write(Value root) throws IOException {
    begin(unwrapped(root));
    while (!open.isEmpty()) {
      Container container = open.element();
      if (container instanceof OpenObject object && object.rest().hasNext()) {
        Map.Entry<String, Value> member = object.rest().next();
        out.member(member.getKey());
        begin(member.getValue());
      } else if (container instanceof OpenArray array && array.rest().hasNext()) {
        begin(array.rest().next());
      } else if (container instanceof OpenTag tag && tag.content().hasNext()) {
        begin(tag.content().next());
      } else if (container instanceof OpenSet set) {
        continueSet(set);
      } else if (open.pop() instanceof OpenArray) {
        out.endArray();
      } else {
        out.endObject();
      }
    }
  }

  private void continueSet(OpenSet set) throws IOException {
    if (set.rest().hasNext()) {
      Map.Entry<String, Value> field = set.rest().next();
      out.member(field.getKey());
      begin(field.getValue());
    } else {
      open.pop();
      open.push(new OpenObject(set.rest()));
      out.member(set.key()).beginArray();
      open.push(new OpenArray(new SetMembers(snapshot, set.id())));
    }
  }

  private Value unwrapped(Value root) {
    Value content = root instanceof Value.Ref ref ? contentOf(snapshot.read(ref.id())) : null;
    return content == null ? root : content;
  }

  /** Returns the wrapped value, or null if the object is not a wrapper. */
  private static @Nullable Value contentOf(StoredObject object) {
    return object.type().equals(Documents.WRAPPER_TYPE) && object.fields().size() == 1
        ? object.fields().get(Documents.WRAPPER_FIELD)
        : null;
  }

  private void begin(Value value) throws IOException {
    if (value instanceof Value.Array array) {
      out.beginArray();
      open.push(new OpenArray(array.elements().iterator()));
    } else if (value instanceof Value.Tagged tagged) {
      WireValueWriter.beginTag(out, tagged);
      open.push(new OpenTag(List.of(tagged.value()).iterator()));
    } else if (value instanceof Value.Struct struct) {
      beginObject(struct.members());
    } else if (value instanceof Value.Ref ref
        && open.size() < Documents.NESTING
        && written.add(ref.id())) {
      StoredObject object = snapshot.read(ref.id());
      if (contentOf(object) instanceof Value.Array wrapped) {
        begin(wrapped);
      } else if (SetMembers.isSet(object.type())) {
        out.beginObject();
        open.push(
            new OpenSet(
                object.fields().entrySet().iterator(),
                SetMembers.keyAmong(object.fields()),
                object.id()));
      } else {
        beginObject(object.fields());
      }
    } else if (value.equals(NEGATIVE_ZERO)) {
      out.negativeZero();
    } else {
      WireValueWriter.write(out, value);
    }
  }

  private void beginObject(Map<String, Value> members) throws IOException {
    out.beginObject();
    open.push(new OpenObject(members.entrySet().iterator()));
  }
}
