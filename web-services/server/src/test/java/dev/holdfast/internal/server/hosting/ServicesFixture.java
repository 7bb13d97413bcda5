package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.catchThrowableOfType;

import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.FileCatalog;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.storage.DirectoryKind;
import dev.holdfast.internal.server.storage.StorageKind;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.logging.Level;
import java.util.logging.Logger;
import org.junit.jupiter.api.AfterEach;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.io.TempDir;

/** Real services on a temporary directory, with a clock that the test moves. */
abstract class ServicesFixture {
  static final ServiceName CAMPUS = new ServiceName("campus");

  // These tests cause warnings on purpose. A logger that nobody holds would forget its level.
  private static final Logger LOG = Logger.getLogger(Services.class.getPackageName());

  static {
    LOG.setLevel(Level.SEVERE);
  }

  @TempDir Path data;
  Instant now = Instant.EPOCH;
  Services services;

  @BeforeEach
  void start() {
    start(catalog(), DirectoryKind.xodus(stores()));
  }

  void start(Catalog catalog, StorageKind kind) {
    if (services != null) {
      services.close();
    }
    services = Services.open(catalog, new StoreFactory(List.of(kind)), () -> now);
  }

  @AfterEach
  void stop() {
    services.close();
  }

  Catalog catalog() {
    return FileCatalog.open(data.resolve("catalog.json"));
  }

  Path stores() {
    return data.resolve("services");
  }

  /** Creates a service with one commit, and returns its directory. */
  Path createFilled(ServiceName name) {
    services.create(name, null, null);
    try (ServiceUse use = services.borrow(name)) {
      use.store().commit(ChangeSet.builder().root("greeting", Value.of("hello")).build());
      return stores().resolve(use.entry().location().key());
    }
  }

  long seq(ServiceName name) {
    try (ServiceUse use = services.borrow(name)) {
      return use.store().info().seq();
    }
  }

  static void assertRefused(Runnable call, ErrorCode code, String words) {
    StoreException refusal = catchThrowableOfType(StoreException.class, call::run);
    assertThat(refusal).hasMessageContaining(words);
    assertThat(refusal.code()).isEqualTo(code);
  }
}
