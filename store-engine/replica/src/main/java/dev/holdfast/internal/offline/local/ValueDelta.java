package dev.holdfast.internal.offline.local;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.store.spi.StorageException;
import dev.holdfast.store.Value;
import java.nio.ByteBuffer;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.function.Consumer;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The difference between two values, which leads from either one to the other. Its size follows
 * what has changed. Null stands for an absent value. Outboxes store it, so its format is fixed. It
 * recurses, which {@link Limits#NESTING} keeps safe.
 */
sealed interface ValueDelta {

  /** Throws if the value is evidently not the one that this delta starts from. */
  @Nullable Value apply(@Nullable Value before);

  ValueDelta reversed();

  /** Visits the parts that only the first value has. */
  void forEachRemoved(Consumer<Value> visitor);

  /** Visits the parts that only one of the two values has. */
  default void forEachValue(Consumer<Value> visitor) {
    forEachRemoved(visitor);
    reversed().forEachRemoved(visitor);
  }

  void writeTo(ByteSink out);

  static ValueDelta readFrom(ByteSource in) {
    return switch (in.nextByte()) {
      case 0 -> new Same();
      case 1 -> new Swap(readValue(in), readValue(in));
      case 2 -> new Inside(readFrom(in));
      case 3 ->
          new Members(readFrom(in), in.nextList(it -> Map.entry(it.nextText(), readFrom(it))));
      case 4 ->
          new Elements(
              in.nextList(
                  it ->
                      new Run(
                          (int) it.nextUnsigned(),
                          readFrom(it),
                          readElements(it),
                          readElements(it))));
      case 5 ->
          new Excerpt(
              (int) in.nextUnsigned(),
              Objects.requireNonNull(readValue(in)),
              Objects.requireNonNull(readValue(in)));
      default -> throw ByteSource.malformed("the kind of a difference");
    };
  }

  static void writeValue(@Nullable Value value, ByteSink out) {
    FieldDeltas.writeFields(value == null ? Map.of() : Map.of("", value), out);
  }

  static @Nullable Value readValue(ByteSource in) {
    return FieldDeltas.readFields(in).get("");
  }

  private static List<Value> readElements(ByteSource in) {
    return expect(Value.Array.class, readValue(in)).elements();
  }

  private static <T extends Value> T expect(Class<T> kind, @Nullable Value value) {
    require(kind.isInstance(value));
    return kind.cast(Objects.requireNonNull(value));
  }

  private static void require(boolean fits) {
    if (!fits) {
      throw StorageException.corrupt(
          "a commit of the replica does not fit its copy of an object", null);
    }
  }

  /** No difference. */
  record Same() implements ValueDelta {
    @Override
    public @Nullable Value apply(@Nullable Value before) {
      return before;
    }

    @Override
    public ValueDelta reversed() {
      return this;
    }

    @Override
    public void forEachRemoved(Consumer<Value> visitor) {}

    @Override
    public void writeTo(ByteSink out) {
      out.putByte(0);
    }
  }

  /** Two whole values. */
  record Swap(@Nullable Value before, @Nullable Value after) implements ValueDelta {
    @Override
    public @Nullable Value apply(@Nullable Value unused) {
      return after;
    }

    @Override
    public ValueDelta reversed() {
      return new Swap(after, before);
    }

    @Override
    public void forEachRemoved(Consumer<Value> visitor) {
      Stream.ofNullable(before).forEach(visitor);
    }

    @Override
    public void writeTo(ByteSink out) {
      writeValue(before, out.putByte(1));
      writeValue(after, out);
    }
  }

  /** A difference under one tag. */
  record Inside(ValueDelta content) implements ValueDelta {
    @Override
    public Value apply(@Nullable Value before) {
      Value.Tagged tagged = expect(Value.Tagged.class, before);
      return new Value.Tagged(tagged.tag(), expect(Value.class, content.apply(tagged.value())));
    }

    @Override
    public ValueDelta reversed() {
      return new Inside(content.reversed());
    }

    @Override
    public void forEachRemoved(Consumer<Value> visitor) {
      content.forEachRemoved(visitor);
    }

    @Override
    public void writeTo(ByteSink out) {
      content.writeTo(out.putByte(2));
    }
  }

  /** The difference between two structs: in the array of their names, and in each member. */
  record Members(ValueDelta names, List<Map.Entry<String, ValueDelta>> members)
      implements ValueDelta {
    static Value namesOf(Value.Struct struct) {
      return new Value.Array(struct.members().keySet().stream().map(Value::of).toList());
    }

    @Override
    public Value apply(@Nullable Value before) {
      Value.Struct struct = expect(Value.Struct.class, before);
      Map<String, Value> values = new LinkedHashMap<>(struct.members());
      members.forEach(
          member -> values.compute(member.getKey(), (name, old) -> member.getValue().apply(old)));
      if (names instanceof Same) {
        return new Value.Struct(values);
      }
      Map<String, Value> ordered = new LinkedHashMap<>();
      for (Value name : expect(Value.Array.class, names.apply(namesOf(struct))).elements()) {
        String text = expect(Value.Text.class, name).value();
        ordered.put(text, expect(Value.class, values.get(text)));
      }
      return new Value.Struct(ordered);
    }

    @Override
    public ValueDelta reversed() {
      return new Members(
          names.reversed(),
          members.stream().map(it -> Map.entry(it.getKey(), it.getValue().reversed())).toList());
    }

    @Override
    public void forEachRemoved(Consumer<Value> visitor) {
      members.forEach(member -> member.getValue().forEachRemoved(visitor));
    }

    @Override
    public void writeTo(ByteSink out) {
      names.writeTo(out.putByte(3));
      out.putList(members, (member, to) -> member.getValue().writeTo(to.putText(member.getKey())));
    }
  }

  /** A number of elements that stay, of which the last may differ, and then a splice. */
  record Run(int kept, ValueDelta ofLast, List<Value> removed, List<Value> inserted) {}

  /** The difference between two arrays. The elements after the last run stay. */
  record Elements(List<Run> runs) implements ValueDelta {
    @Override
    public Value apply(@Nullable Value before) {
      List<Value> elements = expect(Value.Array.class, before).elements();
      List<Value> after = new ArrayList<>(elements.size() + 1);
      int next = 0;
      for (Run run : runs) {
        int splice = next + run.kept();
        int end = splice + run.removed().size();
        require(end <= elements.size() && elements.subList(splice, end).equals(run.removed()));
        after.addAll(elements.subList(next, splice));
        if (run.kept() > 0) {
          after.set(
              after.size() - 1, expect(Value.class, run.ofLast().apply(elements.get(splice - 1))));
        }
        after.addAll(run.inserted());
        next = end;
      }
      after.addAll(elements.subList(next, elements.size()));
      return new Value.Array(after);
    }

    @Override
    public ValueDelta reversed() {
      return new Elements(
          runs.stream()
              .map(
                  run ->
                      new Run(run.kept(), run.ofLast().reversed(), run.inserted(), run.removed()))
              .toList());
    }

    @Override
    public void forEachRemoved(Consumer<Value> visitor) {
      for (Run run : runs) {
        run.ofLast().forEachRemoved(visitor);
        run.removed().forEach(visitor);
      }
    }

    @Override
    public void writeTo(ByteSink out) {
      out.putByte(4)
          .putList(
              runs,
              (run, to) -> {
                run.ofLast().writeTo(to.putUnsigned(run.kept()));
                writeValue(new Value.Array(run.removed()), to);
                writeValue(new Value.Array(run.inserted()), to);
              });
    }
  }

  /** The one stretch in which two long texts, or two long byte strings, differ. */
  record Excerpt(int at, Value removed, Value inserted) implements ValueDelta {
    @Override
    public Value apply(@Nullable Value before) {
      if (removed instanceof Value.Text old) {
        String text = expect(Value.Text.class, before).value();
        require(text.startsWith(old.value(), at));
        return Value.of(
            text.substring(0, at)
                + expect(Value.Text.class, inserted).value()
                + text.substring(at + old.value().length()));
      }
      byte[] bytes = expect(Value.Bytes.class, before).value();
      byte[] fresh = expect(Value.Bytes.class, inserted).value();
      int end = at + expect(Value.Bytes.class, removed).value().length;
      require(end <= bytes.length);
      return new Value.Bytes(
          ByteBuffer.allocate(at + fresh.length + bytes.length - end)
              .put(bytes, 0, at)
              .put(fresh)
              .put(bytes, end, bytes.length - end)
              .array());
    }

    @Override
    public ValueDelta reversed() {
      return new Excerpt(at, inserted, removed);
    }

    @Override
    public void forEachRemoved(Consumer<Value> visitor) {
      visitor.accept(removed);
    }

    @Override
    public void writeTo(ByteSink out) {
      writeValue(removed, out.putByte(5).putUnsigned(at));
      writeValue(inserted, out);
    }
  }
}
