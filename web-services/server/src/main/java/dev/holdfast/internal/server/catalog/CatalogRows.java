package dev.holdfast.internal.server.catalog;

import com.fasterxml.jackson.databind.JsonNode;
import com.fasterxml.jackson.databind.node.ObjectNode;
import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.relational.CatalogTable;
import dev.holdfast.internal.relational.RelationalDatabase;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.store.error.StoreException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.TreeMap;
import java.util.UUID;
import java.util.function.Function;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * A snapshot of the catalog in a database: a row for each service, scrap store and departure, and a
 * head row that every change rewrites. So a change applies only to the exact state that it was
 * computed from. Immutable.
 */
final class CatalogRows {
  private static final String PREFIX = "catalog/";
  private static final String HEAD = PREFIX + "head";
  private static final String SERVICE = PREFIX + "service/";
  private static final String SCRAP = PREFIX + "scrap/";
  private static final String LEFT = PREFIX + "left/";

  private final RelationalDatabase database;
  private final Map<String, Long> versions = new HashMap<>();
  private final Map<StoreLocation, Placement> byLocation = new LinkedHashMap<>();
  private final Map<ServiceName, Placement> byName = new HashMap<>();
  private final @Nullable String id;
  private final CatalogContent content;

  CatalogRows(RelationalDatabase database) {
    this.database = database;
    String found = null;
    List<CatalogEntry> services = new ArrayList<>();
    List<StoreLocation> scrap = new ArrayList<>();
    Map<ServiceName, Departure> departures = new LinkedHashMap<>();
    for (CatalogTable.Row row : database.catalog().list(PREFIX)) {
      versions.put(row.name(), row.version());
      if (row.name().equals(HEAD)) {
        found = parse(row, json -> CatalogJson.text(json, "id"));
      } else if (row.name().startsWith(SERVICE)) {
        CatalogEntry service = parse(row, CatalogJson::service);
        services.add(service);
        byName.put(service.name(), place(row, service));
      } else if (row.name().startsWith(SCRAP)) {
        scrap.add(place(row, null).location());
      } else if (row.name().startsWith(LEFT)) {
        departures.putAll(parse(row, json -> CatalogJson.departures(Stream.of(json))));
      }
    }
    id = found;
    try {
      content = new CatalogContent(services, scrap, departures);
    } catch (StoreException e) {
      throw CatalogJson.damaged("the catalog in " + database, e.getMessage());
    }
  }

  /** Whether the catalog is unchanged since this snapshot. Reads only the head row. */
  boolean isCurrent() {
    return id != null
        && database.catalog().find(HEAD).filter(row -> row.version() == version(HEAD)).isPresent();
  }

  /** The catalog's unique id, or null in a database that no server has used. */
  @Nullable String id() {
    return id;
  }

  CatalogContent content() {
    return content;
  }

  List<Placement> placements() {
    return List.copyOf(byLocation.values());
  }

  @Nullable Placement placementOf(ServiceName name) {
    return byName.get(name);
  }

  @Nullable StoreOwner ownerOf(StoreLocation location) {
    Placement store = byLocation.get(location);
    return store == null ? null : store.owner();
  }

  /** Gives a new catalog its id. Returns false if another server was first. */
  boolean begin() {
    return database.catalog().compareAndSet(head(UUID.randomUUID().toString())).isPresent();
  }

  /**
   * Writes new content, or returns false if the catalog has changed since it was read.
   *
   * @param reassigned the stores that get a new owner
   * @param author becomes the owner of new stores
   */
  boolean replace(
      CatalogContent next, Map<StoreLocation, StoreOwner> reassigned, StoreOwner author) {
    Function<StoreLocation, StoreOwner> old =
        location -> Objects.requireNonNullElse(ownerOf(location), author);
    Map<String, JsonNode> before = rows(content, old);
    List<CatalogTable.Change> changes = new ArrayList<>(List.of(head(Objects.requireNonNull(id))));
    rows(next, location -> reassigned.getOrDefault(location, old.apply(location)))
        .forEach(
            (name, json) -> {
              if (!json.equals(before.remove(name))) {
                changes.add(put(name, json));
              }
            });
    before.keySet().forEach(name -> changes.add(new CatalogTable.Delete(name, version(name))));
    return database
        .catalog()
        .compareAndSet(changes.toArray(CatalogTable.Change[]::new))
        .isPresent();
  }

  private CatalogTable.Put head(String catalogId) {
    return put(HEAD, CatalogJson.document().put("id", catalogId));
  }

  private CatalogTable.Put put(String name, JsonNode json) {
    return new CatalogTable.Put(
        name, version(name), json.toString().getBytes(StandardCharsets.UTF_8));
  }

  private long version(String name) {
    return versions.getOrDefault(name, CatalogTable.ABSENT);
  }

  private Placement place(CatalogTable.Row row, @Nullable CatalogEntry service) {
    Placement store =
        parse(
            row,
            json ->
                new Placement(
                    CatalogJson.location(json),
                    service,
                    new StoreOwner(
                        CatalogJson.text(json, "run"),
                        CatalogJson.text(json, "node"),
                        json.path("chosen").asBoolean())));
    byLocation.put(store.location(), store);
    return store;
  }

  private static Map<String, JsonNode> rows(
      CatalogContent content, Function<StoreLocation, StoreOwner> owners) {
    Map<String, JsonNode> rows = new TreeMap<>();
    for (CatalogEntry service : content.services()) {
      rows.put(
          SERVICE + service.name().text(),
          CatalogJson.put(ownedBy(owners.apply(service.location())), service));
    }
    for (StoreLocation location : content.scrap()) {
      rows.put(
          SCRAP + location.storage() + "/" + location.key(),
          CatalogJson.put(ownedBy(owners.apply(location)), location));
    }
    content
        .departures()
        .forEach(
            (relay, departure) ->
                rows.put(
                    LEFT + relay.text(),
                    CatalogJson.put(CatalogJson.document(), relay, departure)));
    return rows;
  }

  private static ObjectNode ownedBy(StoreOwner owner) {
    return CatalogJson.document()
        .put("run", owner.run())
        .put("node", owner.node())
        .put("chosen", owner.chosen());
  }

  private <T> T parse(CatalogTable.Row row, Function<JsonNode, T> reader) {
    return CatalogJson.parse(
        row.content(), "the row " + StoreException.quote(row.name()) + " in " + database, reader);
  }
}
