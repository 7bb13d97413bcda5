package dev.holdfast.internal.server.catalog;

import com.fasterxml.jackson.core.JsonProcessingException;
import com.fasterxml.jackson.databind.DeserializationFeature;
import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.ObjectMapper;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdfast.store.ConflictException;
import dev.holdfast.store.ServiceInfo;
import dev.holdfast.store.StoreException;
import dev.holdfast.store.spi.StorageException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Path;
import java.util.HashSet;
import java.util.List;
import java.util.Set;
import java.util.function.Predicate;
import java.util.stream.Stream;

/** What a {@link FileCatalog} holds, and its format. No store is in it twice. */
record CatalogContent(List<CatalogEntry> services, List<StoreLocation> scrap) {
  private static final int FORMAT = 1;
  private static final ObjectMapper JSON =
      new ObjectMapper().enable(DeserializationFeature.FAIL_ON_TRAILING_TOKENS);

  CatalogContent {
    requireDistinct(services.stream().map(service -> service.name().text()).toList());
    requireDistinct(
        Stream.concat(services.stream().map(CatalogEntry::location), scrap.stream())
            .map(location -> location.storage() + " " + location.key())
            .toList());
  }

  static CatalogContent parse(byte[] json, Path file) throws IOException {
    int format;
    try {
      JsonNode root = JSON.readTree(json);
      format = member(root, "format", JsonNode::isInt).intValue();
      if (format == FORMAT) {
        return new CatalogContent(
            member(root, "services", JsonNode::isArray)
                .valueStream()
                .map(CatalogContent::service)
                .toList(),
            member(root, "scrap", JsonNode::isArray)
                .valueStream()
                .map(CatalogContent::location)
                .toList());
      }
    } catch (JsonProcessingException e) {
      throw damaged(file, "it is not valid JSON");
    } catch (StoreException e) {
      throw damaged(file, e.getMessage());
    }
    throw format < FORMAT
        ? damaged(file, "there is no format " + format)
        : StorageException.unavailable(
            "the catalog "
                + file
                + " has format "
                + format
                + ", but this Holdfast reads only format "
                + FORMAT
                + "; use a newer Holdfast",
            null);
  }

  CatalogContent reserve(StoreLocation location) {
    return new CatalogContent(services, plus(scrap, location));
  }

  CatalogContent add(CatalogEntry service) {
    return new CatalogContent(plus(services, service), minus(scrap, service.location()));
  }

  CatalogContent remove(ServiceName name) {
    return services.stream()
        .filter(service -> service.name().equals(name))
        .findAny()
        .map(found -> new CatalogContent(minus(services, found), plus(scrap, found.location())))
        .orElse(this);
  }

  CatalogContent move(CatalogEntry service, StoreLocation target) {
    if (!services.contains(service) || !scrap.contains(target)) {
      throw new ConflictException(
          "the catalog's entry of " + service.name() + " has changed meanwhile", List.of());
    }
    return remove(service.name()).add(service.at(target));
  }

  CatalogContent forget(StoreLocation location) {
    return new CatalogContent(services, minus(scrap, location));
  }

  byte[] toJson() {
    ObjectNode root = JSON.createObjectNode().put("format", FORMAT);
    ArrayNode serviceNodes = root.putArray("services");
    for (CatalogEntry service : services) {
      ObjectNode node = serviceNodes.addObject().put("name", service.name().text());
      put(node, service.location()).put("partitionSize", service.partitionSize());
    }
    ArrayNode scrapNodes = root.putArray("scrap");
    scrap.forEach(location -> put(scrapNodes.addObject(), location));
    return (root.toPrettyString() + "\n").getBytes(StandardCharsets.UTF_8);
  }

  private static <T> List<T> plus(List<T> list, T element) {
    return Stream.concat(minus(list, element).stream(), Stream.of(element)).toList();
  }

  private static <T> List<T> minus(List<T> list, T element) {
    return list.stream().filter(other -> !other.equals(element)).toList();
  }

  private static ObjectNode put(ObjectNode node, StoreLocation location) {
    return node.put("storage", location.storage()).put("key", location.key());
  }

  private static CatalogEntry service(JsonNode node) {
    return new CatalogEntry(
        new ServiceName(member(node, "name", JsonNode::isTextual).textValue()),
        location(node),
        ServiceInfo.checkPartitionSize(member(node, "partitionSize", JsonNode::isInt).intValue()));
  }

  private static StoreLocation location(JsonNode node) {
    return new StoreLocation(
        member(node, "storage", JsonNode::isTextual).textValue(),
        member(node, "key", JsonNode::isTextual).textValue());
  }

  private static JsonNode member(JsonNode node, String name, Predicate<JsonNode> rightType) {
    if (!rightType.test(node.path(name))) {
      throw StoreException.invalid("\"" + name + "\" is missing or has the wrong type");
    }
    return node.path(name);
  }

  private static void requireDistinct(List<String> names) {
    Set<String> seen = new HashSet<>();
    for (String name : names) {
      if (!seen.add(name)) {
        throw StoreException.invalid(StoreException.quote(name) + " is listed twice");
      }
    }
  }

  private static StorageException damaged(Path file, String cause) {
    return StorageException.corrupt(
        "the catalog " + file + " is damaged: " + cause + "; repair it, or put back a copy", null);
  }
}
