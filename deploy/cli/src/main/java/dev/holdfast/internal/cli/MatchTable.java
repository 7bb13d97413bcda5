package dev.holdfast.internal.cli;

import dev.holdfast.internal.cli.console.Text;
import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.fetch.QueryResult;
import dev.holdfast.store.Value;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import org.jspecify.annotations.Nullable;

/**
 * Lays out the matches of a query for a person. Long values are cut, and references are not
 * followed.
 */
final class MatchTable {
  private static final int CELL_WIDTH = 60;

  /** Objects of many types would make a table of any width. */
  private static final int MOST_COLUMNS = 32;

  private MatchTable() {}

  static List<String> lines(QueryResult result, @Nullable List<String> named) {
    Map<Long, Map<String, Value>> cells = new HashMap<>();
    result
        .graph()
        .frontier()
        .forEach(
            edge ->
                cells.put(
                    edge.id(),
                    cellsOf(edge.id(), edge.type(), Map.of("…", Value.of("too large to show")))));
    result
        .graph()
        .objects()
        .forEach(
            object -> cells.put(object.id(), cellsOf(object.id(), object.type(), object.fields())));
    List<Map<String, Value>> matches =
        result.matches().ids().stream().map(id -> cells.getOrDefault(id, Map.of())).toList();
    if (matches.isEmpty()) {
      return List.of();
    }
    List<String> columns =
        named != null
            ? named
            : matches.stream().flatMap(match -> match.keySet().stream()).distinct().toList();
    int most = named != null ? named.size() : MOST_COLUMNS;
    List<String> shown = columns.stream().limit(most).toList();
    List<List<String>> rows = new ArrayList<>();
    rows.add(shown.stream().map(MatchTable::shortened).toList());
    matches.forEach(
        match ->
            rows.add(shown.stream().map(column -> shortened(text(match.get(column)))).toList()));
    List<String> lines = aligned(rows);
    if (columns.size() > most) {
      lines.add(
          Text.count(columns.size() - most, "more column") + " not shown; choose with --columns.");
    }
    return lines;
  }

  private static Map<String, Value> cellsOf(long id, String type, Map<String, Value> fields) {
    Map<String, Value> cells = new LinkedHashMap<>();
    cells.put("$id", Value.of(id));
    cells.put("$type", Value.of(type));
    fields.forEach((name, value) -> cells.put(name.startsWith("$") ? "$" + name : name, value));
    return cells;
  }

  static String text(@Nullable Value value) {
    if (value == null) {
      return "";
    }
    if (value instanceof Value.Text text) {
      return text.value();
    }
    return value instanceof Value.Ref ref
        ? "#" + ref.id()
        : new String(Encoding.JSON.toBytes(ComponentCodecs.VALUE, value), StandardCharsets.UTF_8);
  }

  static String shortened(String text) {
    return Text.printable(
        text.codePointCount(0, text.length()) <= CELL_WIDTH
            ? text
            : text.substring(0, text.offsetByCodePoints(0, CELL_WIDTH - 1)) + "…");
  }

  static List<String> aligned(List<List<String>> rows) {
    int[] widths = new int[rows.get(0).size()];
    rows.forEach(row -> Arrays.setAll(widths, i -> Math.max(widths[i], row.get(i).length())));
    List<String> lines = new ArrayList<>();
    for (List<String> row : rows) {
      StringBuilder line = new StringBuilder();
      for (int i = 0; i < widths.length; i++) {
        line.append(row.get(i)).append(" ".repeat(widths[i] - row.get(i).length() + 2));
      }
      lines.add(line.toString().stripTrailing());
    }
    return lines;
  }
}
