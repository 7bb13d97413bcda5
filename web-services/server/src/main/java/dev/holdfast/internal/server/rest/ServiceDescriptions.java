package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.federation.relay.Relay;
import dev.holdfast.internal.protocol.message.access.Role;
import dev.holdfast.internal.protocol.message.service.MigrationProgress;
import dev.holdfast.internal.protocol.message.service.ServiceDescription;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.Caller;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.cluster.Cluster;
import dev.holdfast.internal.server.hosting.MigrationStatus;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.store.ServiceInfo;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;
import java.util.List;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.TreeMap;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/** Describes services. Thread-safe. */
@Dependent
public class ServiceDescriptions {
  private final Services services;
  private final Metrics metrics;
  private final Optional<Cluster> cluster;

  @Inject
  public ServiceDescriptions(Services services, Metrics metrics, Optional<Cluster> cluster) {
    this.cluster = cluster;
    this.services = services;
    this.metrics = metrics;
  }

  /** Fails if the service should be open, and is not. */
  ServiceDescription of(ServiceName name) {
    return describe(name, Relay::problemForReaders).on(node());
  }

  /** Only an admin, who can give a relay another upstream, is shown the addresses beyond it. */
  ServiceDescription of(ServiceName name, AdmittedRequest call) {
    return call.caller().may(Role.ADMIN, name.text())
        ? describe(name, Relay::problem).on(node())
        : of(name);
  }

  private @Nullable String node() {
    return cluster.map(Cluster::nodeId).orElse(null);
  }

  private ServiceDescription describe(ServiceName name, Function<Relay, @Nullable String> problem) {
    CatalogEntry listed = services.entry(name);
    if (!listed.loaded()) {
      return ServiceDescription.notOpen(
          name.text(), listed.location().storage(), ServiceDescription.UNLOADED, null);
    }
    try (ServiceUse use = services.borrow(name)) {
      // The migration is read first, so that it never shows as done beside the storage it left.
      Optional<MigrationStatus> migration = services.migration(name);
      String storage = use.entry().location().storage();
      ServiceInfo info = use.store().info();
      return ServiceDescription.open(
          name.text(),
          storage,
          info,
          migration.map(status -> progress(status, info.objects())).orElse(null),
          metrics.of(use).commitsInLastMinute(info.seq()),
          use.member()
              .relay()
              .map(it -> new ServiceDescription.Upstream(it.upstreamUrl(), problem.apply(it)))
              .orElse(null));
    }
  }

  /** Describes the services that the caller may read, failed ones included. */
  List<ServiceDescription> visibleTo(AdmittedRequest call) {
    Caller caller = call.caller();
    Map<String, ServiceDescription> all = new TreeMap<>();
    services.checkReady();
    cluster.ifPresent(Cluster::openAssigned);
    for (CatalogEntry entry : services.list()) {
      String name = entry.name().text();
      try {
        if (caller.may(Role.READER, name)) {
          all.put(name, of(entry.name(), call));
        }
      } catch (StoreException e) {
        if (e.code() != ErrorCode.NOT_FOUND) {
          all.put(
              name,
              ServiceDescription.notOpen(
                      name, entry.location().storage(), ServiceDescription.FAILED, e.getMessage())
                  .on(node()));
        }
      }
    }
    if (call.hops() == 0) {
      cluster.ifPresent(
          nodes -> nodes.describeOthers(call).forEach(service -> all.put(service.name(), service)));
    }
    return List.copyOf(all.values());
  }

  private static MigrationProgress progress(MigrationStatus status, long objects) {
    String phase =
        status.ended()
            ? status.error() == null ? MigrationProgress.DONE : MigrationProgress.FAILED
            : status.progress().phase().name().toLowerCase(Locale.ROOT);
    // The records include the roots, and objects that are staged or not yet swept.
    long done = Math.max(status.progress().records() - 1, 0);
    long total = phase.equals(MigrationProgress.DONE) ? done : Math.max(done, objects);
    return new MigrationProgress(status.storage(), phase, done, total, status.error());
  }
}
