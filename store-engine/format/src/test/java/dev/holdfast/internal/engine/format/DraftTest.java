package dev.holdfast.internal.engine.format;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.Value;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.Map;
import org.junit.jupiter.api.Test;

class DraftTest {
  @Test
  void replacingPlainValuesGivesTheBytesOfEncodingAllFieldsAnew() {
    NameDictionary names = NameDictionary.empty();
    Draft.Encoder encoder = Draft.Encoder.resolved(names);
    int replaced = 0;
    for (int seed = 0; seed < 2_000; seed++) {
      Seeded s = new Seeded(seed);
      Map<String, Value> fields = new LinkedHashMap<>(s.fields());
      fields.put("lazy", new Value.Tagged(Value.Tagged.LAZY, Value.of(1)));
      fields.putAll(s.fields());
      Draft before = encoder.encode("T", fields);
      Map<String, Value> values = new HashMap<>(s.below(9) == 0 ? s.fields() : Map.of());
      fields.keySet().stream()
          .filter(name -> s.below(3) == 0)
          .forEach(name -> values.put(name, s.value()));

      Draft after = before.withPlainValues(values, names);

      if (after != null) {
        replaced += values.size();
        fields.putAll(values);
        assertThat(after.committed(1, 1).bytes())
            .as("seed %d", seed)
            .isEqualTo(encoder.encode("T", fields).committed(1, 1).bytes());
      }
    }
    assertThat(replaced).isGreaterThan(100);
  }
}
