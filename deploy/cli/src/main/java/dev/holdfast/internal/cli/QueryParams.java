package dev.holdfast.internal.cli;

import dev.holdfast.internal.protocol.wire.ComponentCodecs;
import dev.holdfast.internal.protocol.wire.Encoding;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.io.ByteArrayInputStream;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.regex.Matcher;
import java.util.regex.Pattern;

/**
 * The parameters of a query, as typed. A serial number may look like a number, so none is guessed.
 */
final class QueryParams {
  private static final Pattern ASSIGNMENT =
      Pattern.compile("[:?]?([^:=]+)(:?)=(.*)", Pattern.DOTALL);
  private static final Pattern LIKE_JSON =
      Pattern.compile("-?(0|[1-9][0-9]*)(\\.[0-9]+)?|true|false");

  private final Map<String, Value> byName = new LinkedHashMap<>();
  private final List<String> advice = new ArrayList<>();

  QueryParams(List<String> assignments) {
    for (String assignment : assignments) {
      Matcher parts = ASSIGNMENT.matcher(assignment);
      if (!parts.matches()) {
        throw refusal(assignment, "expected NAME=TEXT or NAME:=JSON");
      }
      String name = parts.group(1);
      String text = parts.group(3);
      boolean isText = parts.group(2).isEmpty();
      if (byName.put(name, isText ? Value.of(text) : parse(assignment, text)) != null) {
        throw refusal(assignment, "that name has a value already");
      }
      if (isText && LIKE_JSON.matcher(text).matches()) {
        advice.add(
            "%s=%s is a text. If the field holds no text, write %1$s:=%2$s.".formatted(name, text));
      }
    }
  }

  Map<String, Value> byName() {
    return byName;
  }

  /** What may explain that nothing was found. */
  List<String> advice() {
    return advice;
  }

  private static Value parse(String assignment, String json) {
    try {
      return Encoding.JSON.readRequest(
          ComponentCodecs.VALUE, new ByteArrayInputStream(json.getBytes(StandardCharsets.UTF_8)));
    } catch (IOException | StoreException e) {
      throw refusal(assignment, "for a text, leave out the colon; as JSON, " + e.getMessage());
    }
  }

  private static StoreException refusal(String assignment, String problem) {
    return StoreException.invalid("--param " + StoreException.quote(assignment) + ": " + problem);
  }
}
