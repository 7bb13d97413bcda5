package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.internal.server.hosting.Services.Creation;
import dev.holdfast.internal.server.storage.DirectoryKind;
import dev.holdfast.internal.server.storage.StorageKind;
import dev.holdfast.internal.server.storage.StoreFactory;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.lang.reflect.InvocationHandler;
import java.lang.reflect.Proxy;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Collections;
import java.util.List;
import java.util.concurrent.Callable;
import java.util.concurrent.CyclicBarrier;
import java.util.concurrent.ExecutorService;
import java.util.concurrent.Executors;
import java.util.concurrent.Future;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

class ServicesTest extends ServicesFixture {
  @Test
  void anUnloadedServiceStaysSoAcrossARestartAndKeepsItsData() {
    createFilled(CAMPUS);
    services.unload(CAMPUS);
    start();
    assertRefused(() -> services.borrow(CAMPUS), ErrorCode.UNAVAILABLE, "is unloaded");

    services.load(CAMPUS);
    start();
    assertThat(seq(CAMPUS)).isEqualTo(1);
  }

  @Test
  void keepsServicesAndTheirSettingsAcrossARestart() {
    assertThat(services.create(CAMPUS, "xodus", 64)).isEqualTo(Creation.CREATED);
    start();

    assertThat(services.create(CAMPUS, "xodus", 64)).isEqualTo(Creation.EXISTED);
    assertThat(services.create(CAMPUS, null, null)).isEqualTo(Creation.EXISTED);
    assertRefused(() -> services.create(CAMPUS, null, 128), ErrorCode.CONFLICT, "partitionSize 64");
  }

  @Test
  void badSettingsLeaveNothingBehind() {
    assertRefused(() -> services.create(CAMPUS, "tape", null), ErrorCode.INVALID, "use \"xodus\"");
    assertRefused(() -> services.create(CAMPUS, null, 100), ErrorCode.INVALID, "power of two");

    assertThat(data).isEmptyDirectory();
  }

  @Test
  void deleteRemovesTheStoreAndFreesTheName() {
    createFilled(CAMPUS);

    services.delete(CAMPUS, () -> {});

    assertThat(stores()).isEmptyDirectory();
    assertThat(catalog().scrap()).isEmpty();
    assertRefused(() -> seq(CAMPUS), ErrorCode.NOT_FOUND, "no service \"campus\"");
    services.create(CAMPUS, null, null);
    assertThat(seq(CAMPUS)).isZero();
  }

  @Test
  void vanishedStoreFailsAloneIsNotRecreatedAndIsRetried() throws IOException {
    ServiceName other = new ServiceName("other");
    createFilled(other);
    Path directory = createFilled(CAMPUS);
    services.close();
    Path aside = Files.move(directory, data.resolve("aside"));
    start();

    assertRefused(() -> seq(CAMPUS), ErrorCode.UNAVAILABLE, "is missing or empty");
    assertThat(services.create(CAMPUS, null, null)).isEqualTo(Creation.EXISTED);
    assertThat(directory).doesNotExist();
    assertThat(services.list()).extracting(CatalogEntry::name).containsExactly(CAMPUS, other);
    assertThat(seq(other)).isEqualTo(1);

    Files.move(aside, directory);
    assertRefused(() -> seq(CAMPUS), ErrorCode.UNAVAILABLE, "is missing or empty");
    now = now.plus(HostedService.RETRY_PAUSE);
    assertThat(seq(CAMPUS)).isEqualTo(1);
  }

  @Test
  void storeTooLargeForTheHeapFailsAlone() {
    ServiceName other = new ServiceName("other");
    createFilled(other);
    String large = createFilled(CAMPUS).getFileName().toString();
    StorageKind xodus = DirectoryKind.xodus(stores());
    InvocationHandler shortOfMemory =
        (proxy, method, arguments) -> {
          if (method.getName().equals("open") && arguments[0].equals(large)) {
            throw new OutOfMemoryError("Java heap space");
          }
          return method.invoke(xodus, arguments);
        };

    start(
        catalog(),
        (StorageKind)
            Proxy.newProxyInstance(
                getClass().getClassLoader(), new Class<?>[] {StorageKind.class}, shortOfMemory));

    assertRefused(() -> seq(CAMPUS), ErrorCode.UNAVAILABLE, "Java heap space");
    assertThat(seq(other)).isEqualTo(1);
  }

  @Test
  void storeThatLostItsFilesIsNotTakenForANewOneButCanBeDeleted() throws IOException {
    Path directory = createFilled(CAMPUS);
    services.close();
    DurableFiles.deleteTree(directory);
    Files.writeString(Files.createDirectory(directory).resolve("xd.lck"), "");

    for (int round = 0; round < 2; round++) {
      start();
      assertRefused(() -> seq(CAMPUS), ErrorCode.UNAVAILABLE, "failed to open");
    }
    services.delete(CAMPUS, () -> {});
    assertThat(directory).doesNotExist();
  }

  @Test
  void leavesStoresThatTheCatalogDoesNotKnow() throws IOException {
    createFilled(CAMPUS);
    services.close();
    Path aside = Files.move(data.resolve("catalog.json"), data.resolve("aside"));
    start();
    createFilled(CAMPUS);
    services.delete(CAMPUS, () -> {});

    Files.move(aside, data.resolve("catalog.json"), StandardCopyOption.REPLACE_EXISTING);
    start();
    assertThat(seq(CAMPUS)).isEqualTo(1);
  }

  @Test
  void racingCreatesMakeOneService() throws Exception {
    CyclicBarrier together = new CyclicBarrier(4);
    Callable<Creation> create =
        () -> {
          together.await();
          return services.create(CAMPUS, null, null);
        };
    ExecutorService threads = Executors.newFixedThreadPool(4);
    List<Creation> outcomes = new ArrayList<>();
    for (Future<Creation> outcome : threads.invokeAll(Collections.nCopies(4, create))) {
      outcomes.add(outcome.get());
    }
    threads.shutdown();

    assertThat(outcomes).containsOnlyOnce(Creation.CREATED);
    assertThat(stores().toFile().list()).hasSize(1);
  }

  @Test
  @Timeout(60)
  void deleteRecallsLoansAndOutlastsOneThatIsNeverReturned() {
    Path directory = createFilled(CAMPUS);
    ServiceUse stalled = services.borrow(CAMPUS);

    services.delete(CAMPUS, () -> {});

    assertRefused(stalled::checkNotRecalled, ErrorCode.UNAVAILABLE, "it was deleted");
    assertThatThrownBy(
            () -> stalled.store().commit(ChangeSet.builder().root("late", Value.of(1)).build()))
        .isInstanceOf(StoreException.class);
    assertThat(directory).doesNotExist();
  }

  @Test
  @Timeout(60)
  void storeStaysOpenUntilItsLoanIsReturned() throws InterruptedException {
    CatalogEntry entry = new CatalogEntry(CAMPUS, StoreLocation.fresh("xodus", CAMPUS), 64);
    UseCounter useCounter =
        new UseCounter(
            entry,
            new StoreFactory(List.of(DirectoryKind.xodus(stores()))).create(entry),
            () -> {});
    Thread closer = new Thread(() -> useCounter.close(Duration.ofDays(1)));

    try (ServiceUse use = useCounter.lend()) {
      closer.start();
      while (closer.getState() != Thread.State.TIMED_WAITING) {
        Thread.yield();
      }
      assertRefused(useCounter::lend, ErrorCode.UNAVAILABLE, "is closing");
      assertThat(use.store().commit(ChangeSet.builder().root("last", Value.of(1)).build()).seq())
          .isEqualTo(1);
    }
    closer.join();
  }

  @Test
  void refusesEverythingOnceStopped() {
    services.close();

    assertRefused(() -> services.create(CAMPUS, null, null), ErrorCode.UNAVAILABLE, "stopping");
    assertRefused(() -> seq(CAMPUS), ErrorCode.UNAVAILABLE, "stopping");
  }
}
