package dev.holdfast.internal.engine;

import dev.holdfast.internal.testing.Seeded;
import dev.holdfast.store.Value;
import java.math.BigDecimal;
import java.time.Instant;
import java.time.ZoneOffset;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.function.UnaryOperator;
import java.util.stream.Collectors;

/** Makes assets and queries from a seed, each both for Holdfast and for SQL. */
final class RandomAssets {

  static final List<String> COLUMNS =
      List.of("serial", "site", "cost", "due", "tags", "notes", "place");

  /** A value as it is stored, and as its column has it. */
  record Cell(Value value, Object column) {
    static final Cell NULL = new Cell(Value.NULL, null);
  }

  /** A piece of a query in both languages. */
  record Both(String query, String sql) {
    Both join(String separator, Both other) {
      return new Both(query + separator + other.query, sql + separator + other.sql);
    }

    Both wrap(String before, String after) {
      return new Both(before + query + after, before + sql + after);
    }
  }

  /** A whole query, with the parameters of both forms. */
  record Question(String query, Map<String, Value> params, String sql, List<Object> arguments) {}

  // Texts that pass the length of an index's column, and that UTF-16 would sort otherwise.
  private static final List<String> STARTS = List.of("", "A-", "x".repeat(93), "x".repeat(200));
  private static final List<String> LETTERS =
      List.of("a", "B", "\0", "é", "\uffee", "😀", "'", "%");
  private static final List<String> SITES = List.of("north", "North", "south", "nor_h", "");
  private static final List<String> TAGS = List.of("red", "green", "blue", "y".repeat(120));
  private static final List<String> CITIES = List.of("Lisbon", "Oslo", "Porto");
  private static final List<List<String>> SPELLINGS =
      List.of(
          List.of("pump", "PUMP", "Pump"),
          List.of("cafe", "Café", "CAFE\u0301"),
          List.of("strasse", "Straße"),
          List.of("v2", "V2"));
  private static final Instant NOON = Instant.parse("2024-05-01T12:00:00Z");

  private final Seeded random;
  private final Map<String, Value> params = new HashMap<>();
  private final List<Object> arguments = new ArrayList<>();

  RandomAssets(Seeded random) {
    this.random = random;
  }

  <T> T oneOf(List<T> choices) {
    return choices.get(random.below(choices.size()));
  }

  /** A place is a city inside the asset, or a reference to one of these objects. */
  Cell cell(String column, List<Long> places) {
    if (random.below(8) == 0) {
      return Cell.NULL;
    }
    if (column.equals("place") && random.below(5) == 0) {
      long place = oneOf(places);
      return new Cell(Value.ref(place), "#" + place);
    }
    return switch (column) {
      case "tags" -> {
        List<String> tags = random.list(() -> oneOf(TAGS));
        Value list = new Value.Array(tags.stream().map(Value::of).toList());
        yield new Cell(random.flag() ? list : new Value.Tagged("set", list), tags.toArray());
      }
      case "notes" -> {
        List<List<String>> words = random.list(() -> oneOf(SPELLINGS));
        yield new Cell(
            Value.of(words.stream().map(this::oneOf).collect(Collectors.joining(", "))),
            words.stream().map(spellings -> spellings.get(0)).toArray());
      }
      case "place" -> {
        String city = city();
        yield new Cell(new Value.Struct(Map.of("city", Value.of(city))), city);
      }
      default -> scalar(column);
    };
  }

  String city() {
    return oneOf(CITIES);
  }

  Question question() {
    params.clear();
    arguments.clear();
    Both where = random.below(8) == 0 ? new Both("", "true") : criterion(2);
    Both order = null;
    boolean descending = false;
    for (int terms = random.below(3); terms > 0; terms--) {
      descending = random.below(3) == 0;
      Both field = field(oneOf(List.of("serial", "site", "cost", "due", "due", "place")));
      Both term =
          descending
              ? new Both(field.query() + " desc", field.sql() + " desc nulls last")
              : new Both(field.query(), field.sql() + " nulls first");
      order = order == null ? term : order.join(", ", term);
    }
    return new Question(
        where.query() + (order == null ? "" : " order by " + order.query()),
        Map.copyOf(params),
        "where %s order by %sid%s"
            .formatted(
                where.sql(), order == null ? "" : order.sql() + ", ", descending ? " desc" : ""),
        new ArrayList<>(arguments));
  }

  private Cell scalar(String column) {
    switch (column) {
      case "serial":
        String serial =
            oneOf(STARTS) + oneOf(LETTERS) + String.join("", random.list(() -> oneOf(LETTERS)));
        return new Cell(Value.of(serial), serial);
      case "cost":
        BigDecimal cost = BigDecimal.valueOf(random.below(41) - 20, random.below(4) - 1);
        List<Value> forms =
            List.of(Value.of(cost), Value.of(cost.setScale(4)), new Value.Real(cost.doubleValue()));
        return new Cell(oneOf(forms), cost);
      case "due":
        Instant due = NOON.plusMillis(500L * (random.below(20) - 10));
        Object form = random.flag() ? due : due.atOffset(ZoneOffset.ofHours(random.below(5) - 2));
        return new Cell(Value.of(form.toString()), due.toEpochMilli());
      default:
        String text = column.equals("site") ? oneOf(SITES) : city();
        return new Cell(Value.of(text), text);
    }
  }

  private Both criterion(int depth) {
    return switch (depth == 0 ? 9 : random.below(8)) {
      case 0, 1, 2 -> criterion(depth - 1).join(" and ", criterion(depth - 1)).wrap("(", ")");
      case 3 -> criterion(depth - 1).join(" or ", criterion(depth - 1)).wrap("(", ")");
      case 4 -> criterion(depth - 1).wrap("not (", ")");
      default -> test();
    };
  }

  private Both test() {
    String column = oneOf(List.of("serial", "site", "site", "cost", "due", "place"));
    Both field = field(column);
    return switch (random.below(12)) {
      case 0 -> field.wrap("", random.flag() ? " is null" : " is not null");
      case 1 -> field.join(" between ", constant(column)).join(" and ", constant(column));
      case 2 -> field.join(" in ", constant(column).join(", ", constant(column)).wrap("(", ")"));
      case 3 -> like("serial", oneOf(STARTS) + oneOf(LETTERS) + (random.flag() ? "%" : "%a"));
      case 4 -> like("site", oneOf(List.of("nor_h", "nor!_h", "%th", "_o%", "")));
      case 5 -> parameter(oneOf(TAGS)).map(it -> it + " member of tags", "array_contains(tags, ?)");
      case 6 -> words();
      case 7 -> parameter("north").map(it -> "lower(site) = " + it, "lower(site) = ?");
      case 8, 9 -> field.join(" = ", constant(column));
      default -> field.join(oneOf(List.of(" < ", " <= ", " > ", " >= ", " <> ")), constant(column));
    };
  }

  private Both like(String column, String pattern) {
    return parameter(pattern)
        .map(it -> column + " like " + it + " escape '!'", column + " like ? escape '!'");
  }

  private Both words() {
    List<String> first = oneOf(SPELLINGS);
    List<String> second = oneOf(SPELLINGS);
    arguments.addAll(List.of(first.get(0), second.get(0)));
    return new Both(
        "matches(notes, '%s %s')".formatted(oneOf(first), oneOf(second)),
        "(array_contains(notes, ?) and array_contains(notes, ?))");
  }

  /** H2 compares text by UTF-16 units, and bytes as they are. */
  private static Both field(String column) {
    return switch (column) {
      case "serial" -> new Both(column, "stringtoutf8(serial)");
      case "due" -> new Both("time(due)", column);
      case "place" ->
          new Both("place.city", "coalesce((select city from places where name = place), place)");
      default -> new Both(column, column);
    };
  }

  private Both constant(String column) {
    Cell cell = random.below(20) == 0 ? Cell.NULL : scalar(column);
    return parameter(cell).map(it -> it, column.equals("serial") ? "stringtoutf8(?)" : "?");
  }

  private Named parameter(String text) {
    return parameter(new Cell(Value.of(text), text));
  }

  private Named parameter(Cell cell) {
    String name = "p" + params.size();
    params.put(name, cell.value());
    arguments.add(cell.column());
    return new Named(":" + name);
  }

  private record Named(String name) {
    Both map(UnaryOperator<String> query, String sql) {
      return new Both(query.apply(name), sql);
    }
  }
}
