package dev.holdfast.internal.protocol.file;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.protocol.wire.ValueReader;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.store.NewObject;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import org.jspecify.annotations.Nullable;

/** Reads one JSON document into an import, handing on each object as it ends. Not thread-safe. */
final class DocumentReader {
  private sealed interface Container {}

  /** An object that has not ended; its mark is the heap budget at its start. */
  private static final class OpenObject implements Container {
    final Map<String, Value> fields = new LinkedHashMap<>(8);
    final long line;
    final long mark;
    String key = "";

    OpenObject(long line, long mark) {
      this.line = line;
      this.mark = mark;
    }
  }

  /** An array that has not ended, at this level of its field. */
  private record OpenArray(List<Value> elements, int level) implements Container {}

  private final WireReader in;
  private final StagedImport target;
  private final Deque<Container> open = new ArrayDeque<>();
  private long objects;

  DocumentReader(WireReader in, StagedImport target) {
    this.in = in;
    this.target = target;
  }

  /** Returns the reference to the top object. */
  Value read() throws IOException {
    Value value = begin();
    while (!open.isEmpty()) {
      value =
          open.element() instanceof OpenObject object
              ? step(object, value)
              : step((OpenArray) open.element(), value);
    }
    in.expectEnd();
    Value top = Objects.requireNonNull(value);
    return top instanceof Value.NewRef
        ? top
        : store(Documents.WRAPPER_TYPE, Map.of(Documents.WRAPPER_FIELD, top), 1, 0);
  }

  /** Takes in the value that just ended, if any, and gives the next one, unless that stays open. */
  private @Nullable Value step(OpenObject object, @Nullable Value ended) throws IOException {
    if (ended != null) {
      object.fields.put(object.key, ended);
    }
    String key = in.nextRawKey();
    if (key == null) {
      open.pop();
      return store(Documents.OBJECT_TYPE, object.fields, object.line, object.mark);
    }
    if (object.fields.containsKey(key)) {
      throw in.repeated(key);
    }
    object.key = key;
    in.advance();
    return begin();
  }

  private @Nullable Value step(OpenArray array, @Nullable Value ended) throws IOException {
    if (ended != null) {
      in.countItem();
      array.elements().add(ended);
    }
    in.advance();
    if (in.token().isStructEnd()) {
      open.pop();
      return new Value.Array(array.elements());
    }
    return begin();
  }

  /** Reads a scalar, or opens a container and gives null. */
  private @Nullable Value begin() throws IOException {
    if (!in.token().isStructStart()) {
      return ValueReader.scalar(in);
    }
    if (open.size() == Documents.NESTING) {
      throw in.tooLarge(
          "the nesting is over the limit of " + Documents.NESTING + " levels in a document");
    }
    if (in.token() == JsonToken.START_OBJECT) {
      open.push(new OpenObject(in.line(), in.budget().held()));
    } else {
      int level = open.peek() instanceof OpenArray outer ? outer.level() + 1 : 1;
      ValueReader.checkNesting(in, level);
      open.push(new OpenArray(new ArrayList<>(), level));
    }
    in.countItem();
    return null;
  }

  private Value store(String type, Map<String, Value> fields, long line, long mark) {
    String label = Long.toString(++objects);
    target.add(new NewObject(label, type, fields, line), in.budget(), mark);
    // The label lives on in the owner.
    in.countItem();
    return Value.newRef(label);
  }
}
