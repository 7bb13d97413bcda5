package dev.holdfast.internal.server.catalog;

import dev.holdfast.internal.relational.Database;
import dev.holdfast.store.spi.StorageException;
import java.util.List;
import java.util.Objects;
import java.util.UUID;
import java.util.function.Predicate;
import java.util.function.Supplier;
import java.util.function.UnaryOperator;
import org.jspecify.annotations.Nullable;

/**
 * The catalog in the operator's database. The first {@link #settle} takes in the data directory's
 * own catalog, and makes this server the only one that can change it. Thread-safe.
 */
final class DatabaseCatalog implements Catalog {
  private static final int ATTEMPTS = 5;

  private final Supplier<Database> database;
  private final Handover handover;
  private final String server = UUID.randomUUID().toString();
  private volatile boolean claimed;

  DatabaseCatalog(Supplier<Database> database, Handover handover) {
    this.database = database;
    this.handover = handover;
  }

  @Override
  public List<CatalogEntry> services() {
    return read().content().services();
  }

  @Override
  public List<StoreLocation> scrap() {
    return read().content().scrap();
  }

  @Override
  public void reserve(StoreLocation location) {
    change(content -> content.reserve(location));
  }

  @Override
  public void add(CatalogEntry service) {
    change(content -> content.add(service));
  }

  @Override
  public void remove(CatalogEntry service) {
    change(content -> content.remove(service.name()));
  }

  @Override
  public void move(CatalogEntry service, StoreLocation target) {
    change(content -> content.move(service, target));
  }

  @Override
  public void update(CatalogEntry service) {
    change(content -> content.update(service));
  }

  @Override
  public void forget(StoreLocation location) {
    change(content -> content.forget(location));
  }

  /** A new head is synced after all earlier changes, and fails any that is still on its way. */
  @Override
  public synchronized void settle() {
    if (claimed) {
      change(content -> content);
    } else {
      claim();
    }
  }

  @Override
  public void ping() {
    checkOurs(CatalogRows.headIn(database.get()));
  }

  private void claim() {
    // The id must be durable before the data directory names it.
    update(
        rows ->
            rows.head() != null
                || rows.replace(
                    new CatalogRows.Head(UUID.randomUUID().toString(), ""), rows.content()));
    update(
        rows -> {
          String id = Objects.requireNonNull(rows.head()).id();
          CatalogContent merged = handover.begin(id, rows.content());
          if (!rows.replace(new CatalogRows.Head(id, server), merged)) {
            return false;
          }
          handover.finish(id);
          return true;
        });
    claimed = true;
  }

  private synchronized void change(UnaryOperator<CatalogContent> change) {
    update(rows -> rows.replace(checkOurs(rows.head()), change.apply(rows.content())));
  }

  /** Only a change that had seemed to fail, or another server's start, can get in between. */
  private void update(Predicate<CatalogRows> attempt) {
    for (int i = 0; i < ATTEMPTS; i++) {
      if (attempt.test(read())) {
        return;
      }
    }
    throw StorageException.unavailable(
        "something else keeps changing the catalog in " + database.get(), null);
  }

  private CatalogRows read() {
    return new CatalogRows(database.get());
  }

  private CatalogRows.Head checkOurs(CatalogRows.@Nullable Head head) {
    if (head == null || !head.server().equals(server)) {
      throw new TakenOverException(
          "another server has taken over %s, or its content was replaced; run one server on it, and restart that"
              .formatted(database.get()));
    }
    return head;
  }
}
