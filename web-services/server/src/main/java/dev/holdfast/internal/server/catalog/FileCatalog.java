package dev.holdfast.internal.server.catalog;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ArrayNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.internal.store.spi.StorageException;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Function;
import java.util.stream.Stream;

/**
 * A catalog in one JSON file, replaced whole by each change. It keeps nothing in memory, so after a
 * failed write it cannot disagree with the disk. Thread-safe.
 */
public final class FileCatalog implements Catalog {
  private static final String SUCCESSOR = "database";
  private static final String LEFT = "left";

  private final Path file;

  private FileCatalog(Path file) {
    this.file = file;
  }

  /** Refuses a damaged file or a newer format, and writes nothing. A missing file is empty. */
  public static FileCatalog open(Path file) {
    FileCatalog catalog = new FileCatalog(file);
    catalog.read();
    return catalog;
  }

  @Override
  public synchronized List<CatalogEntry> services() {
    return read().services();
  }

  @Override
  public synchronized List<StoreLocation> scrap() {
    return read().scrap();
  }

  @Override
  public synchronized void reserve(StoreLocation location) {
    write(read().reserve(location));
  }

  @Override
  public synchronized void add(CatalogEntry service) {
    write(read().add(service));
  }

  @Override
  public synchronized void remove(CatalogEntry service) {
    write(read().remove(service.name()));
  }

  @Override
  public synchronized void removeRelay(CatalogEntry relay, Departure departure) {
    write(read().removeRelay(relay.name(), departure));
  }

  @Override
  public synchronized Optional<Departure> departureOf(ServiceName name) {
    return Optional.ofNullable(read().departures().get(name));
  }

  @Override
  public synchronized void move(CatalogEntry service, StoreLocation target) {
    write(read().move(service, target));
  }

  @Override
  public synchronized void update(CatalogEntry service) {
    write(read().update(service));
  }

  @Override
  public synchronized void forget(StoreLocation location) {
    write(read().forget(location));
  }

  /** A file is synced before it gets the catalog's name, so only that name can be in doubt. */
  @Override
  public synchronized void settle() {
    try {
      DurableFiles.syncParent(file);
    } catch (IOException e) {
      throw DurableFiles.failure("cannot sync the catalog " + file, e);
    }
  }

  /** The id of the database catalog that has replaced this catalog, if any. */
  synchronized Optional<String> successor() {
    return parse(root -> Optional.ofNullable(root.path(SUCCESSOR).textValue()));
  }

  /** Writes a copy beside the catalog, which an operator can start from if the database is lost. */
  synchronized void keepCopy(String name, List<CatalogEntry> services) {
    new FileCatalog(file.resolveSibling(name))
        .write(new CatalogContent(services, List.of(), Map.of()));
  }

  /** Names the successor, and keeps only the given content. Any other change drops the name. */
  synchronized void handOver(String successor, CatalogContent rest) {
    write(toJson(rest).put(SUCCESSOR, successor));
  }

  synchronized CatalogContent read() {
    return parse(
        root ->
            new CatalogContent(
                CatalogJson.elements(root, "services").map(CatalogJson::service).toList(),
                CatalogJson.elements(root, "scrap").map(CatalogJson::location).toList(),
                CatalogJson.departures(
                    root.has(LEFT) ? CatalogJson.elements(root, LEFT) : Stream.empty())));
  }

  private <T> T parse(Function<JsonNode, T> reader) {
    byte[] json;
    try {
      json = Files.readAllBytes(file);
    } catch (NoSuchFileException e) {
      return reader.apply(toJson(CatalogContent.EMPTY));
    } catch (IOException e) {
      throw StorageException.unavailable(
          "cannot read the catalog " + file + ": " + DurableFiles.describe(e), e);
    }
    return CatalogJson.parse(json, "the catalog " + file, reader);
  }

  private void write(CatalogContent content) {
    write(toJson(content));
  }

  private void write(ObjectNode root) {
    try {
      DurableFiles.replace(file, (root.toPrettyString() + "\n").getBytes(StandardCharsets.UTF_8));
    } catch (IOException e) {
      throw DurableFiles.failure("cannot write the catalog " + file, e);
    }
  }

  private static ObjectNode toJson(CatalogContent content) {
    ObjectNode root = CatalogJson.document();
    ArrayNode services = root.putArray("services");
    content.services().forEach(service -> CatalogJson.put(services.addObject(), service));
    ArrayNode scrap = root.putArray("scrap");
    content.scrap().forEach(location -> CatalogJson.put(scrap.addObject(), location));
    content
        .departures()
        .forEach(
            (relay, departure) ->
                CatalogJson.put(root.withArray(LEFT).addObject(), relay, departure));
    return root;
  }
}
