package dev.holdfast.internal.protocol.file;

import com.fasterxml.jackson.core.JsonToken;
import dev.holdfast.internal.protocol.wire.WireReader;
import dev.holdfast.internal.protocol.wire.WireValueReader;
import dev.holdfast.internal.store.commit.NewObject;
import dev.holdfast.internal.store.object.Limits;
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

/** Reads one JSON document, and adds each object to an import as it ends. Not thread-safe. */
final class DocumentReader {
  private sealed interface Container {}

  /** A JSON object that has not ended. The mark is the heap budget at the object's start. */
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

  /** An array that has not ended. The level counts arrays since the innermost JSON object. */
  private record OpenArray(List<Value> elements, int level, long mark) implements Container {
    /** A field cannot nest deeper, so such an array becomes an object of its own. */
    boolean needsWrapper() {
      return level > 1 && level % Limits.NESTING == 1;
    }
  }

  private final WireReader in;
  private final StagedImport target;
  private final Deque<Container> open = new ArrayDeque<>();
  private long objects;
  private boolean hasDeepArray;

  DocumentReader(WireReader in, StagedImport target) {
    this.in = in;
    this.target = target;
  }

  /** Returns a reference to the top object. Several values, one per line, become an array. */
  Value read() throws IOException {
    List<Value> lines = new ArrayList<>();
    for (long lastLine = 0; lines.isEmpty() || in.advance(); lastLine = in.line()) {
      if (in.line() == lastLine) {
        throw in.invalid("more content follows the end of the JSON value");
      }
      in.countItem();
      lines.add(readValue());
    }
    if (lines.size() > 1) {
      return wrap(new Value.Array(lines.stream().map(this::belowTop).toList()), 0);
    }
    return lines.get(0) instanceof Value.NewRef top ? top : wrap(lines.get(0), 0);
  }

  /** Wraps a line's array if the array of all lines may put it over the nesting limit. */
  private Value belowTop(Value line) {
    return line instanceof Value.Array && hasDeepArray ? wrap(line, in.budget().held()) : line;
  }

  private Value wrap(Value value, long mark) {
    return store(Documents.WRAPPER_TYPE, Map.of(Documents.WRAPPER_FIELD, value), 1, mark);
  }

  private Value readValue() throws IOException {
    Value value = begin();
    while (!open.isEmpty()) {
      value =
          open.element() instanceof OpenObject object
              ? step(object, value)
              : step((OpenArray) open.element(), value);
    }
    return Objects.requireNonNull(value);
  }

  /** Adds the value that just ended, if any. Returns the next complete value, or else null. */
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
      Value whole = new Value.Array(array.elements());
      return array.needsWrapper() ? wrap(whole, array.mark()) : whole;
    }
    return begin();
  }

  /** Reads a scalar, or opens a container and returns null. */
  private @Nullable Value begin() throws IOException {
    if (!in.token().isStructStart()) {
      Value scalar = WireValueReader.scalar(in);
      boolean isZero =
          scalar instanceof Value.Int whole
              ? whole.value() == 0
              : scalar instanceof Value.Decimal number && number.value().signum() == 0;
      return isZero && in.hasMinus() ? new Value.Real(-0.0) : scalar;
    }
    if (open.size() == Documents.NESTING) {
      throw in.tooLarge(
          "the nesting is over the limit of " + Documents.NESTING + " levels in a document");
    }
    if (in.token() == JsonToken.START_OBJECT) {
      open.push(new OpenObject(in.line(), in.budget().held()));
    } else {
      int level = open.peek() instanceof OpenArray outer ? outer.level() + 1 : 1;
      hasDeepArray |= level == Limits.NESTING;
      open.push(new OpenArray(new ArrayList<>(), level, in.budget().held()));
    }
    in.countItem();
    return null;
  }

  private Value store(String type, Map<String, Value> fields, long line, long mark) {
    String label = Long.toString(++objects);
    target.add(new NewObject(label, type, fields, line), in.budget(), mark);
    // The label stays in memory as a reference in the parent.
    in.countItem();
    return Value.newRef(label);
  }
}
