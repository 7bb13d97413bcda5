package dev.holdfast.internal.server.monitor;

import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.hosting.ServiceUse;
import dev.holdfast.internal.server.hosting.Services;
import io.micrometer.core.instrument.Timer;
import io.micrometer.core.instrument.binder.jvm.JvmMemoryMetrics;
import io.micrometer.core.instrument.binder.jvm.JvmThreadMetrics;
import io.micrometer.core.instrument.binder.system.UptimeMetrics;
import io.micrometer.prometheusmetrics.PrometheusConfig;
import io.micrometer.prometheusmetrics.PrometheusMeterRegistry;
import java.time.Duration;
import java.time.InstantSource;
import java.util.HashSet;
import java.util.List;
import java.util.Map;
import java.util.Set;
import java.util.concurrent.ConcurrentHashMap;
import java.util.concurrent.TimeUnit;
import java.util.stream.LongStream;

/** The meters of one server, and of the services that are open on it. Thread-safe. */
public final class Metrics implements AutoCloseable {
  private static final List<Duration> BUCKETS =
      LongStream.of(1, 2, 5, 10, 25, 50, 100, 250, 1_000, 10_000)
          .mapToObj(Duration::ofMillis)
          .toList();

  private record Answered(String method, String route, int status) {}

  private final Services services;
  private final InstantSource clock;
  private final PrometheusMeterRegistry registry =
      new PrometheusMeterRegistry(PrometheusConfig.DEFAULT);
  private final Map<Answered, Timer> requests = new ConcurrentHashMap<>();
  private final Map<ServiceName, ServiceMeters> byService = new ConcurrentHashMap<>();

  public Metrics(Services services, InstantSource clock) {
    this.services = services;
    this.clock = clock;
    new JvmMemoryMetrics().bindTo(registry);
    new JvmThreadMetrics().bindTo(registry);
    new UptimeMetrics().bindTo(registry);
  }

  static Timer.Builder latency(String name, String description) {
    return Timer.builder(name)
        .description(description)
        .serviceLevelObjectives(BUCKETS.toArray(Duration[]::new));
  }

  /** Returns a service's meters, which start anew when its name passes to another store. */
  public ServiceMeters of(ServiceUse use) {
    ServiceMeters known = byService.get(use.entry().name());
    if (known != null && known.isOf(use.store())) {
      return known;
    }
    return byService.compute(
        use.entry().name(),
        (name, old) -> {
          if (old != null && old.isOf(use.store())) {
            return old;
          }
          if (old != null) {
            old.remove();
          }
          return new ServiceMeters(registry, name, use.store(), clock);
        });
  }

  /** Samples every open service, and forgets the others. To be called every few seconds. */
  public synchronized void sample() {
    Set<ServiceName> gone = new HashSet<>(byService.keySet());
    services.forEachOpen(
        use -> {
          gone.remove(use.entry().name());
          of(use).sample();
        });
    gone.forEach(
        name ->
            byService.computeIfPresent(
                name,
                (key, meters) -> {
                  meters.remove();
                  return null;
                }));
  }

  /** Returns all meters in Prometheus's text format. */
  public String scrape() {
    sample();
    return registry.scrape();
  }

  public void answered(String method, String route, int status, long nanos) {
    requests
        .computeIfAbsent(
            new Answered(method, route, status),
            key ->
                latency("holdfast.requests", "Requests, until the head of their answer")
                    .tags("method", method, "route", route, "status", Integer.toString(status))
                    .register(registry))
        .record(nanos, TimeUnit.NANOSECONDS);
  }

  @Override
  public void close() {
    registry.close();
  }
}
