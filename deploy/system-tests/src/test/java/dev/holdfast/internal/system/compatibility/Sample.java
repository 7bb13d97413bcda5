package dev.holdfast.internal.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.Blob;
import dev.holdfast.Counter;
import dev.holdfast.Holdfast;
import dev.holdfast.PersistentList;
import dev.holdfast.PersistentMap;
import dev.holdfast.PersistentSet;
import dev.holdfast.Workspace;
import dev.holdfast.suite.StoredShapes;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.LocalDate;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Set;
import java.util.TreeMap;
import java.util.UUID;
import java.util.stream.IntStream;

/** What every fixture holds. Fixtures outlive releases, so only add to it under a new format. */
final class Sample {
  static final String ADMIN_TOKEN = "the-admin-token-of-the-fixtures";
  private static final int ENTRIES = 600;

  private Sample() {}

  static void fill(Workspace ws) {
    values().forEach(ws::setRoot);
    ws.setRoot("map", new PersistentMap<>(numbers()));
    ws.setRoot("list", new PersistentList<>(numbers().values()));
    ws.setRoot("set", new PersistentSet<>(numbers().keySet()));
    ws.setRoot("counter", new Counter(41));
    ws.setRoot("blob", Blob.of(bytes()));
    ws.setRoot("shapes", new StoredShapes());
  }

  static void check(Holdfast store) {
    store.read(
        ws -> {
          values()
              .forEach(
                  (name, value) ->
                      assertThat(ws.root(name, Object.class)).as(name).isEqualTo(value));
          assertThat(ws.root("map", Object.class))
              .isInstanceOf(PersistentMap.class)
              .isEqualTo(numbers());
          assertThat(ws.root("list", Object.class)).isEqualTo(List.copyOf(numbers().values()));
          assertThat(ws.root("set", Object.class)).isEqualTo(numbers().keySet());
          assertThat(ws.root("counter", Counter.class).get()).isEqualTo(41);
          assertThat(ws.root("blob", Blob.class).bytes()).isEqualTo(bytes());
          assertThat(ws.root("shapes", StoredShapes.class).describe())
              .isEqualTo(new StoredShapes().describe());
          return true;
        });
  }

  private static Map<String, Object> values() {
    return Map.of(
        "text",
        "Gr\u00fc\u00dfe \ud83c\udf0d",
        "long",
        Long.MIN_VALUE,
        "double",
        Double.NaN,
        "decimal",
        new BigDecimal("12345678901234567890123.10"),
        "instant",
        Instant.parse("2030-01-31T12:00:00.123456789Z"),
        "date",
        LocalDate.of(2030, 1, 31),
        "uuid",
        new UUID(1, 2),
        "bytes",
        new byte[] {0, -1},
        "optional",
        Optional.of(true),
        "nested",
        List.of(Map.of("$key", Set.of(1)), Map.of(2, "two")));
  }

  private static Map<String, Integer> numbers() {
    Map<String, Integer> numbers = new TreeMap<>();
    IntStream.range(0, ENTRIES).forEach(i -> numbers.put("key" + i, i));
    return numbers;
  }

  /** Large enough to be stored in pieces. */
  private static byte[] bytes() {
    byte[] bytes = new byte[300_000];
    IntStream.range(0, bytes.length).forEach(i -> bytes[i] = (byte) (i / 1_000));
    return bytes;
  }
}
