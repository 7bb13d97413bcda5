package dev.holdfast.internal.server.catalog;

import com.fasterxml.jackson.core.JsonParser;
import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.util.LinkedHashMap;
import java.util.Map;
import java.util.function.Function;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** The JSON in which both catalogs keep services and scrap. */
final class CatalogJson {
  private static final int FORMAT = 1;
  private static final ObjectMapper JSON =
      new ObjectMapper()
          .enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS)
          .enable(JsonParser.Feature.STRICT_DUPLICATE_DETECTION);

  private CatalogJson() {}

  /** Returns a new JSON object that holds only the format version. */
  static ObjectNode document() {
    return JSON.createObjectNode().put("format", FORMAT);
  }

  /**
   * Reads a {@link #document}, and refuses damage or a newer format.
   *
   * @param place names the file or row in error messages
   */
  static <T> T parse(byte[] json, String place, Function<JsonNode, T> reader) {
    int format;
    try {
      JsonNode root = JSON.readTree(json);
      format = member(root, "format", JsonNode::isInt).intValue();
      if (format == FORMAT) {
        return reader.apply(root);
      }
    } catch (JsonProcessingException e) {
      throw damaged(place, "it is not valid JSON" + causeOf(e));
    } catch (IOException e) {
      throw damaged(place, "it is not valid JSON");
    } catch (StoreException e) {
      throw damaged(place, e.getMessage());
    }
    throw format < FORMAT
        ? damaged(place, "there is no format " + format)
        : StorageException.unavailable(
            "%s has format %d, but this Holdfast reads only format %d; use a newer Holdfast"
                .formatted(place, format, FORMAT),
            null);
  }

  static ObjectNode put(ObjectNode node, CatalogEntry service) {
    return put(node.put("name", service.name().text()), service.location())
        .put("partitionSize", service.partitionSize())
        .put("loaded", service.loaded());
  }

  static ObjectNode put(ObjectNode node, StoreLocation location) {
    return node.put("storage", location.storage()).put("key", location.key());
  }

  static ObjectNode put(ObjectNode node, ServiceName relay, Departure departure) {
    return node.put("name", relay.text())
        .put("owner", departure.owner())
        .put("upstream", departure.upstream())
        .put("direct", departure.direct());
  }

  static Map<ServiceName, Departure> departures(Stream<JsonNode> nodes) {
    Map<ServiceName, Departure> all = new LinkedHashMap<>();
    nodes.forEach(
        node ->
            all.put(
                new ServiceName(text(node, "name")),
                new Departure(
                    text(node, "owner"), text(node, "upstream"), node.path("direct").asBoolean())));
    return all;
  }

  static CatalogEntry service(JsonNode node) {
    return new CatalogEntry(
        new ServiceName(text(node, "name")),
        location(node),
        ServiceInfo.checkPartitionSize(member(node, "partitionSize", JsonNode::isInt).intValue()),
        node.path("loaded").asBoolean(true));
  }

  static StoreLocation location(JsonNode node) {
    return new StoreLocation(text(node, "storage"), text(node, "key"));
  }

  static String text(JsonNode node, String name) {
    return member(node, name, JsonNode::isTextual).textValue();
  }

  static Stream<JsonNode> elements(JsonNode node, String name) {
    return member(node, name, JsonNode::isArray).valueStream();
  }

  static StorageException damaged(String place, String cause) {
    return StorageException.corrupt(
        place + " is damaged: " + cause + "; repair it, or put back a copy", null);
  }

  private static String causeOf(JsonProcessingException e) {
    String line = e.getLocation() == null ? "" : " at line " + e.getLocation().getLineNr();
    // The text after a colon or a bracket is Jackson's advice to programmers.
    return line
        + " ("
        + String.valueOf(e.getOriginalMessage()).split(": | \\((?!code|')", 2)[0]
        + ")";
  }

  private static JsonNode member(JsonNode node, String name, Predicate<JsonNode> rightType) {
    if (!rightType.test(node.path(name))) {
      throw StoreException.invalid("\"" + name + "\" is missing or has the wrong type");
    }
    return node.path(name);
  }
}
