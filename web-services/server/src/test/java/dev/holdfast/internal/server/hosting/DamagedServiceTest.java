package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.storage.DirectoryKind;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.spi.ForwardingStorage;
import dev.holdfast.internal.store.spi.StorageState;
import dev.holdfast.internal.store.spi.WriteBatch;
import dev.holdfast.internal.xodus.XodusStorage;
import dev.holdfast.store.Value;
import java.io.IOException;
import java.nio.file.Path;
import java.util.concurrent.atomic.AtomicInteger;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.Timeout;

@Timeout(120)
class DamagedServiceTest extends ServicesFixture {
  private static final ServiceName SAVED = new ServiceName("saved");

  @Test
  void aServiceThatCannotOpenIsSalvaged() throws IOException {
    Path directory = createFilled(CAMPUS);
    services.close();
    try (XodusStorage storage = XodusStorage.open(directory)) {
      storage.write(new WriteBatch().putEntry("position", new byte[9]));
    }
    start();

    assertThat(services.salvage(CAMPUS, SAVED, null).problems()).hasSize(1);

    assertRefused(() -> seq(CAMPUS), ErrorCode.UNAVAILABLE, "failed to open");
    try (ServiceUse use = services.borrow(SAVED)) {
      assertThat(use.store().fetch(FetchRequest.of(0)).objects().get(0).fields())
          .containsEntry("greeting", Value.of("hello"));
    }
  }

  @Test
  void aStoreThatWasSetBackUnderItsServiceIsOpenedAnew() {
    AtomicInteger openings = new AtomicInteger();
    AtomicInteger superseded = new AtomicInteger();
    start(
        catalog(),
        new DirectoryKind(
            "xodus",
            stores(),
            directory ->
                new ForwardingStorage(XodusStorage.open(directory)) {
                  private final int opening = openings.incrementAndGet();

                  @Override
                  public StorageState state() {
                    return opening == superseded.get() ? StorageState.SUPERSEDED : super.state();
                  }
                }));
    createFilled(CAMPUS);
    services.doUpkeep();
    assertThat(openings).hasValue(1);

    superseded.set(1);
    services.doUpkeep();

    assertThat(openings).hasValue(2);
    assertThat(seq(CAMPUS)).isEqualTo(1);
  }
}
