package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.storage.DirectoryKind;
import dev.holdfast.internal.server.storage.StorageKind;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.xodus.XodusStorage;
import dev.holdfast.store.Value;
import java.util.ArrayList;
import java.util.List;
import java.util.concurrent.CompletionException;
import java.util.concurrent.atomic.AtomicBoolean;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.BeforeEach;

/** Services on two storages, "xodus" and "other", whose steps can be watched. */
abstract class TwoStoragesFixture extends ServicesFixture {
  final Steps steps = new Steps();

  @Override
  @BeforeEach
  void start() {
    if (services != null) {
      services.close();
    }
    steps.closeStores();
    steps.watcher = step -> {};
    List<StorageKind> watched =
        kinds().stream().map(kind -> steps.watch(StorageKind.class, kind.name(), kind)).toList();
    services =
        Services.open(
            steps.watch(Catalog.class, "catalog", catalog()), new StoreFactory(watched), () -> now);
  }

  /** Runs something once, at a step, on the thread that takes the step. */
  void at(String wanted, Runnable action) {
    AtomicBoolean first = new AtomicBoolean(true);
    steps.watcher =
        step -> {
          if (step.equals(wanted) && first.getAndSet(false)) {
            action.run();
          }
        };
  }

  /**
   * Runs a change with a fault at its first step, then at its second, and so on until it has none.
   *
   * @param crash whether every later step fails too
   * @return the steps that were failed
   */
  List<String> failEachStep(boolean crash, Runnable prepare, Runnable change, Runnable check) {
    List<String> failed = new ArrayList<>();
    for (int nth = 0; nth == failed.size(); nth++) {
      prepare.run();
      AtomicInteger left = new AtomicInteger(nth);
      steps.watcher =
          step -> {
            int remaining = left.getAndDecrement();
            if (remaining == 0) {
              failed.add(step);
            }
            if (remaining == 0 || (remaining < 0 && crash)) {
              Steps.fail();
            }
          };
      try {
        change.run();
      } catch (StoreException | CompletionException e) {
        assertThat(e).hasMessageMatching(".*(injected|it was stopped|server is stopping).*");
      }
      try {
        check.run();
      } catch (AssertionError | RuntimeException e) {
        throw new AssertionError("with a fault " + failed.get(failed.size() - 1), e);
      }
    }
    return failed;
  }

  long commit(ServiceName name) {
    try (ServiceUse use = services.borrow(name)) {
      return use.store().commit(ChangeSet.builder().root("n", Value.of(1)).build()).seq();
    }
  }

  String storageOf(ServiceName name) {
    try (ServiceUse use = services.borrow(name)) {
      assertThat(use.store().verify().problems()).isEmpty();
      return use.entry().location().storage();
    }
  }

  void assertNoStoreButThoseOfServices() {
    assertThat(catalog().scrap()).isEmpty();
    assertThat(catalog().services()).containsExactlyInAnyOrderElementsOf(services.list());
    assertThat(new StoreFactory(kinds()).found())
        .containsExactlyInAnyOrderElementsOf(
            services.list().stream().map(CatalogEntry::location).toList());
  }

  private List<StorageKind> kinds() {
    return List.of(
        DirectoryKind.xodus(stores()),
        new DirectoryKind("other", data.resolve("other"), XodusStorage::open));
  }
}
