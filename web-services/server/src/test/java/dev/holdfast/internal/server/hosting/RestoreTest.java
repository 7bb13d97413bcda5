package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.store.error.ErrorCode;
import java.io.ByteArrayInputStream;
import java.io.ByteArrayOutputStream;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import org.junit.jupiter.api.BeforeEach;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class RestoreTest extends TwoStoragesFixture {
  private static final ServiceName COPY = new ServiceName("copy");

  private byte[] backup;

  @BeforeEach
  void backUp() throws IOException {
    services.create(CAMPUS, null, 128);
    commit(CAMPUS);
    ByteArrayOutputStream file = new ByteArrayOutputStream();
    try (ServiceUse use = services.borrow(CAMPUS)) {
      use.store().backUp(file);
    }
    backup = file.toByteArray();
  }

  @Test
  void makesAServiceOnTheChosenStorageWithTheOriginalsPartitionSize() {
    restore(COPY, backup);

    start();
    assertThat(services.create(COPY, "other", 128)).isEqualTo(Services.Creation.EXISTED);
    assertThat(commit(COPY)).isEqualTo(2);
  }

  @Test
  void refusedFileOrNameLeavesNothingBehind() {
    byte[] cut = Arrays.copyOf(backup, backup.length - 1);

    assertRefused(() -> restore(COPY, cut), ErrorCode.INVALID, "is cut");
    assertRefused(() -> restore(CAMPUS, backup), ErrorCode.CONFLICT, "exists");

    assertThat(services.list()).hasSize(1);
    assertNoStoreButThoseOfServices();
  }

  @Test
  void serviceIsNotThereUntilItIsWholeButItsNameIsTaken() {
    at(
        "after other.write",
        () -> {
          assertRefused(() -> seq(COPY), ErrorCode.NOT_FOUND, "no service");
          assertRefused(
              () -> services.create(COPY, null, null), ErrorCode.CONFLICT, "being restored");
          assertRefused(() -> restore(COPY, backup), ErrorCode.CONFLICT, "being restored");
          services.delete(CAMPUS, () -> {});
        });

    restore(COPY, backup);

    assertThat(services.list()).extracting(CatalogEntry::name).containsExactly(COPY);
    assertNoStoreButThoseOfServices();
  }

  @Test
  void stoppingMeanwhileLeavesNoService() {
    at("after other.write", services::close);

    assertRefused(() -> restore(COPY, backup), ErrorCode.UNAVAILABLE, "stopping");

    start();
    assertThat(services.list()).hasSize(1);
    assertNoStoreButThoseOfServices();
  }

  @Test
  void crashAtAnyStepLeavesAWholeServiceOrNothing() {
    List<Boolean> whole = new ArrayList<>();

    List<String> failed =
        failEachStep(
            true,
            () -> {},
            () -> restore(COPY, backup),
            () -> {
              start();
              assertNoStoreButThoseOfServices();
              whole.add(services.list().size() == 2);
              if (services.list().size() == 2) {
                assertThat(seq(COPY)).isEqualTo(1);
                services.delete(COPY, () -> {});
              }
            });

    assertThat(whole.indexOf(true)).isEqualTo(failed.indexOf("after catalog.add")).isGreaterThan(5);
  }

  private void restore(ServiceName name, byte[] file) {
    try {
      services.restore(name, "other", new ByteArrayInputStream(file), bytes -> {});
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }
}
