package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.server.catalog.Catalog;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.storage.DirectoryKind;
import dev.holdfast.internal.server.storage.StorageKind;
import dev.holdfast.internal.store.spi.PersistenceManager;
import dev.holdfast.internal.store.spi.StorageException;
import java.lang.reflect.Proxy;
import java.util.ArrayList;
import java.util.List;
import java.util.Set;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.EnumSource;

/** Fails the first, second, ... nth step of a create or a delete, just before or after it. */
class InterruptedChangeTest extends ServicesFixture {
  private static final Set<String> STEPS =
      Set.of("reserve", "create", "add", "remove", "destroy", "forget");

  /** After a crash no later step happens either. */
  enum Fault {
    CRASH,
    PASSING_ERROR
  }

  private final List<PersistenceManager> created = new ArrayList<>();
  private int stepsLeft;

  @ParameterizedTest
  @EnumSource
  void createLeavesAWholeServiceOrNothing(Fault fault) {
    int step = 0;
    do {
      interrupt(fault, step++, () -> services.create(CAMPUS, null, null));
      if (isWhole()) {
        assertThat(seq(CAMPUS)).isZero();
        services.delete(CAMPUS, () -> {});
      }
    } while (stepsLeft < 0);
    assertThat(step).isEqualTo(7);
  }

  @ParameterizedTest
  @EnumSource
  void deleteLeavesAWholeServiceOrNothing(Fault fault) {
    int step = 0;
    do {
      if (services.list().isEmpty()) {
        createFilled(CAMPUS);
      }
      interrupt(fault, step++, () -> services.delete(CAMPUS, () -> {}));
      if (isWhole()) {
        assertThat(seq(CAMPUS)).isEqualTo(1);
      }
    } while (stepsLeft < 0);
    assertThat(step).isEqualTo(9);
  }

  private void interrupt(Fault fault, int step, Runnable change) {
    stepsLeft = step;
    start(
        faulty(Catalog.class, catalog(), fault),
        faulty(StorageKind.class, DirectoryKind.xodus(stores()), fault));
    try {
      change.run();
    } catch (StorageException e) {
      assertThat(e).hasMessage("injected");
    }
    List<CatalogEntry> served = services.list();
    services.close();
    created.forEach(PersistenceManager::close);
    start();

    assertThat(services.list()).as("what was being served").containsAll(served);
    assertThat(catalog().scrap()).isEmpty();
  }

  private boolean isWhole() {
    List<String> keys = services.list().stream().map(entry -> entry.location().key()).toList();
    assertThat(DirectoryKind.xodus(stores()).keys()).isEqualTo(keys);
    return !keys.isEmpty();
  }

  private <T> T faulty(Class<T> type, T real, Fault fault) {
    return type.cast(
        Proxy.newProxyInstance(
            type.getClassLoader(),
            new Class<?>[] {type},
            (proxy, method, arguments) -> {
              if (!STEPS.contains(method.getName())) {
                return method.invoke(real, arguments);
              }
              pass(fault);
              Object result = method.invoke(real, arguments);
              if (result instanceof PersistenceManager storage) {
                created.add(storage);
              }
              pass(fault);
              return result;
            }));
  }

  private void pass(Fault fault) {
    stepsLeft--;
    if (stepsLeft == -1 || (stepsLeft < 0 && fault == Fault.CRASH)) {
      throw StorageException.unavailable("injected", null);
    }
  }
}
