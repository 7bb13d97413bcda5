package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.error.StoreException;
import java.util.HashSet;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.stream.Stream;

/** The content of a catalog. Each change returns a new value. No store is listed twice. */
record CatalogContent(
    List<CatalogEntry> services,
    List<StoreLocation> scrap,
    Map<ServiceName, Departure> departures) {
  static final CatalogContent EMPTY = new CatalogContent(List.of(), List.of(), Map.of());

  CatalogContent {
    requireDistinct(services.stream().map(service -> service.name().text()).toList());
    requireDistinct(
        Stream.concat(services.stream().map(CatalogEntry::location), scrap.stream())
            .map(location -> location.storage() + " " + location.key())
            .toList());
  }

  CatalogContent reserve(StoreLocation location) {
    return new CatalogContent(services, plus(scrap, location), departures);
  }

  CatalogContent add(CatalogEntry service) {
    return new CatalogContent(
        plus(services, service), minus(scrap, service.location()), departuresBut(service.name()));
  }

  CatalogContent remove(ServiceName name) {
    return services.stream()
        .filter(service -> service.name().equals(name))
        .findAny()
        .map(
            found ->
                new CatalogContent(
                    minus(services, found), plus(scrap, found.location()), departuresBut(name)))
        .orElse(this);
  }

  CatalogContent removeRelay(ServiceName name, Departure departure) {
    CatalogContent rest = remove(name);
    Map<ServiceName, Departure> more = departuresBut(name);
    more.put(name, departure);
    return new CatalogContent(rest.services, rest.scrap, more);
  }

  CatalogContent move(CatalogEntry service, StoreLocation target) {
    if (!services.contains(service) || !scrap.contains(target)) {
      throw new CommitConflictException(
          "the catalog's entry of " + service.name() + " has changed meanwhile");
    }
    return remove(service.name()).add(service.at(target));
  }

  CatalogContent update(CatalogEntry service) {
    return new CatalogContent(
        services.stream()
            .map(old -> old.location().equals(service.location()) ? service : old)
            .toList(),
        scrap,
        departures);
  }

  CatalogContent forget(StoreLocation location) {
    return new CatalogContent(services, minus(scrap, location), departures);
  }

  /** Returns the union of both contents. Merging the same content twice changes nothing. */
  CatalogContent merge(CatalogContent other) {
    Map<ServiceName, Departure> both = new LinkedHashMap<>(departures);
    other.departures.forEach(both::putIfAbsent);
    return new CatalogContent(
        Stream.concat(services.stream(), other.services.stream()).distinct().toList(),
        Stream.concat(scrap.stream(), other.scrap.stream()).distinct().toList(),
        both);
  }

  /** A name may be in use as well, after a merge or a change by the first release. */
  private Map<ServiceName, Departure> departuresBut(ServiceName name) {
    Map<ServiceName, Departure> rest = new LinkedHashMap<>(departures);
    rest.remove(name);
    return rest;
  }

  private static <T> List<T> plus(List<T> list, T element) {
    return Stream.concat(minus(list, element).stream(), Stream.of(element)).toList();
  }

  private static <T> List<T> minus(List<T> list, T element) {
    return list.stream().filter(other -> !other.equals(element)).toList();
  }

  private static void requireDistinct(List<String> names) {
    Set<String> seen = new HashSet<>();
    for (String name : names) {
      if (!seen.add(name)) {
        throw StoreException.invalid(StoreException.quote(name) + " is listed twice");
      }
    }
  }
}
