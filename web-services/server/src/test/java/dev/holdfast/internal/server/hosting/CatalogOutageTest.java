package dev.holdfast.internal.server.hosting;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.store.error.ErrorCode;
import java.util.concurrent.atomic.AtomicBoolean;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.CsvSource;

class CatalogOutageTest extends TwoStoragesFixture {
  private static final ServiceName SHOP = new ServiceName("shop");

  @Test
  void createWhoseAnswerWasLostShowsOnceTheCatalogIsBack() {
    createFilled(CAMPUS);
    goAwayAt("after catalog.add");

    assertRefused(() -> services.create(SHOP, null, null), ErrorCode.UNAVAILABLE, "injected");

    assertRefused(() -> seq(SHOP), ErrorCode.UNAVAILABLE, "the catalog is unavailable");
    assertRefused(services::checkReady, ErrorCode.UNAVAILABLE, "the catalog is unavailable");
    assertThat(commit(CAMPUS)).isEqualTo(2);
    comeBack();
    assertThat(commit(SHOP)).isEqualTo(1);
  }

  @ParameterizedTest
  @CsvSource({"before catalog.remove, 1", "after catalog.remove, 0"})
  void serviceThatMayBeDeletedTakesNoCommitUntilThatIsKnown(String step, int left) {
    createFilled(CAMPUS);
    goAwayAt(step);

    assertRefused(() -> services.delete(CAMPUS, () -> {}), ErrorCode.UNAVAILABLE, "injected");

    assertRefused(() -> commit(CAMPUS), ErrorCode.UNAVAILABLE, "closed for now");
    comeBack();
    assertThat(services.list()).hasSize(left).allMatch(entry -> commit(entry.name()) == 2);
  }

  private void goAwayAt(String wanted) {
    AtomicBoolean away = new AtomicBoolean();
    steps.watcher =
        step -> {
          away.compareAndSet(false, step.equals(wanted));
          if (away.get() && step.contains("catalog")) {
            Steps.fail();
          }
        };
  }

  private void comeBack() {
    services.doUpkeep();
    assertRefused(services::list, ErrorCode.UNAVAILABLE, "injected");
    steps.watcher = step -> {};
    services.doUpkeep();
    assertNoStoreButThoseOfServices();
  }
}
