package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.wire.HeapPool;
import dev.holdfast.internal.server.access.AdmittedRequest;
import dev.holdfast.internal.server.access.AuditLog;
import dev.holdfast.internal.server.access.Tokens;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.hosting.Services;
import dev.holdfast.internal.server.monitor.Metrics;
import dev.holdfast.internal.server.storage.ReadMeter;
import jakarta.enterprise.context.Dependent;
import jakarta.inject.Inject;

/** Lends services to the routes that clients use. Thread-safe. */
@Dependent
public class ServiceAccess {
  private final Services services;
  private final GuardedService.Shared shared;

  @Inject
  public ServiceAccess(Services services, Tokens tokens, AuditLog audit, Metrics metrics) {
    this.services = services;
    this.shared = new GuardedService.Shared(tokens, audit, metrics);
  }

  /** Meters the reads of a route whose answer holds every record that it reads. */
  ReadMeter.Account meter(ServiceAddress address) {
    return address.meter(services, ReadMeter.Use.KEEPS_ALL);
  }

  ReadMeter.Account meter(HeapPool.Share answer) {
    return services.meter().open(answer, ReadMeter.Use.KEEPS_ALL);
  }

  /** Borrows a service for a request that names no epoch in its address. */
  GuardedService enter(ServiceName name, AdmittedRequest call) {
    return new GuardedService(services.borrow(name), call, shared);
  }

  /** Borrows a service until the result is closed. */
  GuardedService enter(ServiceAddress address) {
    return new GuardedService(address.borrow(services), address.call(), shared);
  }

  GuardedService enterToCommit(ServiceAddress address) {
    return new GuardedService(address.borrowToCommit(services), address.call(), shared);
  }
}
