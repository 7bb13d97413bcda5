package dev.holdfast.internal.server.rest;

import dev.holdfast.internal.protocol.message.MigrationProgress;
import dev.holdfast.internal.protocol.message.ServiceDescription;
import dev.holdfast.internal.server.catalog.CatalogEntry;
import dev.holdfast.internal.server.catalog.Loan;
import dev.holdfast.internal.server.catalog.MigrationStatus;
import dev.holdfast.internal.server.catalog.Services;
import dev.holdfast.store.ServiceInfo;
import java.util.Locale;
import java.util.Optional;

/** Describes open services. */
final class Descriptions {
  private Descriptions() {}

  static ServiceDescription of(Services services, Loan loan) {
    // First, so that a migration is never shown as done beside the storage that it left.
    Optional<MigrationStatus> migration = services.migration(loan.entry().name());
    CatalogEntry entry = loan.entry();
    ServiceInfo info = loan.store().info();
    ServiceDescription service =
        ServiceDescription.open(entry.name().text(), entry.location().storage(), info);
    return migration.map(status -> service.with(progress(status, info.objects()))).orElse(service);
  }

  private static MigrationProgress progress(MigrationStatus status, long objects) {
    String phase =
        status.ended()
            ? status.error() == null ? MigrationProgress.DONE : MigrationProgress.FAILED
            : status.progress().phase().name().toLowerCase(Locale.ROOT);
    // The records include the roots, and what is staged or not yet swept.
    long done = Math.max(status.progress().records() - 1, 0);
    long total = phase.equals(MigrationProgress.DONE) ? done : Math.max(done, objects);
    return new MigrationProgress(status.storage(), phase, done, total, status.error());
  }
}
