package dev.holdfast.internal.server.catalog;

import com.fasterxml.jackson.databind.JsonNode;
import dev.holdfast.internal.relational.CatalogTable;
import dev.holdfast.internal.relational.Database;
import dev.holdfast.store.StoreException;
import java.nio.charset.StandardCharsets;
import java.util.ArrayList;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A catalog in a database's table, as it was at one moment: a row for each service and each piece
 * of scrap, and a head row that every change rewrites. So a change happens only to the very state
 * that it was worked out from. Immutable.
 */
final class CatalogRows {
  private static final String PREFIX = "catalog/";
  private static final String HEAD = PREFIX + "head";
  private static final String SERVICE = PREFIX + "service/";
  private static final String SCRAP = PREFIX + "scrap/";

  /**
   * @param id tells this catalog from that of any other database
   * @param server the run of a server that may change it
   */
  record Head(String id, String server) {}

  private final Database database;
  private final Map<String, Long> versions = new HashMap<>();
  private final @Nullable Head head;
  private final CatalogContent content;

  CatalogRows(Database database) {
    this.database = database;
    Head found = null;
    List<CatalogEntry> services = new ArrayList<>();
    List<StoreLocation> scrap = new ArrayList<>();
    for (CatalogTable.Row row : database.catalog().list(PREFIX)) {
      versions.put(row.name(), row.version());
      if (row.name().equals(HEAD)) {
        found = head(row, database);
      } else if (row.name().startsWith(SERVICE)) {
        services.add(parse(row, database, CatalogJson::service));
      } else if (row.name().startsWith(SCRAP)) {
        scrap.add(parse(row, database, CatalogJson::location));
      }
    }
    head = found;
    try {
      content = new CatalogContent(services, scrap);
    } catch (StoreException e) {
      throw CatalogJson.damaged("the catalog in " + database, e.getMessage());
    }
  }

  /** Reads the head alone. */
  static @Nullable Head headIn(Database database) {
    return database.catalog().find(HEAD).map(row -> head(row, database)).orElse(null);
  }

  /** Null in a database that no server has used. */
  @Nullable Head head() {
    return head;
  }

  CatalogContent content() {
    return content;
  }

  /** Returns false, having done nothing, if the catalog has changed since it was read. */
  boolean replace(Head nextHead, CatalogContent next) {
    Map<String, JsonNode> before = rows(content);
    Map<String, JsonNode> after = rows(next);
    after.put(
        HEAD, CatalogJson.document().put("id", nextHead.id()).put("server", nextHead.server()));
    List<CatalogTable.Change> changes = new ArrayList<>();
    after.forEach(
        (name, json) -> {
          if (!json.equals(before.remove(name))) {
            byte[] bytes = json.toString().getBytes(StandardCharsets.UTF_8);
            changes.add(new CatalogTable.Put(name, version(name), bytes));
          }
        });
    before.keySet().forEach(name -> changes.add(new CatalogTable.Delete(name, version(name))));
    return database
        .catalog()
        .compareAndSet(changes.toArray(CatalogTable.Change[]::new))
        .isPresent();
  }

  private long version(String name) {
    return versions.getOrDefault(name, CatalogTable.ABSENT);
  }

  private static Map<String, JsonNode> rows(CatalogContent content) {
    Map<String, JsonNode> rows = new TreeMap<>();
    for (CatalogEntry service : content.services()) {
      rows.put(SERVICE + service.name().text(), CatalogJson.put(CatalogJson.document(), service));
    }
    for (StoreLocation location : content.scrap()) {
      rows.put(
          SCRAP + location.storage() + "/" + location.key(),
          CatalogJson.put(CatalogJson.document(), location));
    }
    return rows;
  }

  private static Head head(CatalogTable.Row row, Database database) {
    return parse(
        row,
        database,
        json -> new Head(CatalogJson.text(json, "id"), CatalogJson.text(json, "server")));
  }

  private static <T> T parse(
      CatalogTable.Row row, Database database, Function<JsonNode, T> reader) {
    return CatalogJson.parse(
        row.content(), "the row " + StoreException.quote(row.name()) + " in " + database, reader);
  }
}
