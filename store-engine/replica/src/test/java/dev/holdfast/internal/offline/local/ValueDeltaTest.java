package dev.holdfast.internal.offline.local;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.engine.format.ByteSink;
import dev.holdfast.internal.engine.format.ByteSource;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.Collections;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.stream.LongStream;
import org.junit.jupiter.api.Test;

class ValueDeltaTest {
  @Test
  void aStoredDeltaLeadsFromEitherValueToTheOther() {
    for (int seed = 0; seed < 3_000; seed++) {
      Seeded s = new Seeded(seed);
      Value before =
          s.flag()
              ? new Value.Struct(s.fields())
              : Value.array(
                  s.value(), s.value(), Value.of("long".repeat(30)), new Value.Bytes(new byte[99]));
      Value after = changed(before, s);

      ValueDelta delta = ValueDelta.readFrom(new ByteSource(bytesOf(before, after)));

      assertThat(FieldDeltas.isSame(delta.apply(before), after)).as("seed %d", seed).isTrue();
      assertThat(FieldDeltas.isSame(delta.reversed().apply(after), before))
          .as("seed %d", seed)
          .isTrue();
    }
  }

  @Test
  void aDeltaTakesAboutWhatHasChanged() {
    List<Value> elements =
        new ArrayList<>(LongStream.range(1, 5_000).mapToObj(Value::ref).toList());
    Value before = struct(elements, "x".repeat(9_000));
    elements.remove(0);
    elements.set(700, Value.NULL);
    elements.add(Value.ref(9_999));
    assertThat(bytesOf(before, struct(elements, "x".repeat(9_000) + "y")).length).isLessThan(200);
  }

  @Test
  void aDeltaRefusesAnotherValue() {
    ValueDelta delta =
        DeltaSearch.between(Value.array(Value.of(1), Value.of(2)), Value.array(Value.of(1)));
    assertThatThrownBy(() -> delta.apply(Value.array(Value.of(1), Value.of(3))))
        .hasMessageContaining("does not fit");
  }

  private static Value struct(List<Value> elements, String text) {
    return new Value.Struct(
        new TreeMap<>(
            Map.of(
                "list",
                new Value.Tagged("set", new Value.Array(List.copyOf(elements))),
                "text",
                Value.of(text))));
  }

  private static byte[] bytesOf(Value before, Value after) {
    ByteSink out = new ByteSink();
    DeltaSearch.between(before, after).writeTo(out);
    return out.toArray();
  }

  private static Value changed(Value value, Seeded s) {
    if (s.below(8) == 0) {
      return s.flag() ? value : s.value();
    }
    if (value instanceof Value.Array array) {
      List<Value> elements = new ArrayList<>();
      for (Value element : array.elements()) {
        if (s.below(4) == 0) {
          elements.add(s.flag() ? element : s.value());
        }
        if (s.below(4) > 0) {
          elements.add(s.flag() ? element : changed(element, s));
        }
      }
      return new Value.Array(elements);
    }
    if (value instanceof Value.Struct struct) {
      Map<String, Value> members = new LinkedHashMap<>(s.flag() ? Map.of() : s.fields());
      List<String> names = new ArrayList<>(struct.members().keySet());
      Collections.rotate(names, s.below(2));
      names.stream()
          .filter(name -> s.below(5) > 0)
          .forEach(name -> members.put(name, changed(struct.members().get(name), s)));
      return new Value.Struct(members);
    }
    if (value instanceof Value.Tagged tagged) {
      return new Value.Tagged(tagged.tag(), changed(tagged.value(), s));
    }
    if (value instanceof Value.Text text) {
      return Value.of(
          new StringBuilder(text.value())
              .insert(s.below(text.value().length() + 1), s.text())
              .toString());
    }
    if (value instanceof Value.Bytes bytes && bytes.value().length > 0) {
      byte[] other = Arrays.copyOf(bytes.value(), bytes.value().length + s.below(3));
      other[s.below(other.length)]++;
      return new Value.Bytes(other);
    }
    return value;
  }
}
