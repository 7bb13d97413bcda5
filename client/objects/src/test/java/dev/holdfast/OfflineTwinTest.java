package dev.holdfast;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.suite.TwinRun;
import java.time.Duration;
import java.util.LinkedHashMap;
import java.util.List;
import java.util.Map;
import java.util.function.Function;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.extension.RegisterExtension;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;

class OfflineTwinTest {
  @RegisterExtension final Office office = new Office();

  @ParameterizedTest
  @MethodSource("dev.holdfast.suite.TwinRun#seeds")
  void objectsChangedOfflineStayEqualToPlainTwinsAndReachTheServer(long seed, int memoryBytes)
      throws Exception {
    Office.Laptop laptop = office.laptop(Office.MANUAL, wire -> {});
    Function<Options, Holdfast> restart =
        options -> {
          laptop.restartOffline(options.withPolicy(Office.MANUAL.policy()));
          return laptop.store;
        };

    try (TwinRun run = new TwinRun(seed, memoryBytes, restart);
        Holdfast desk =
            StoreOpener.over(
                office.connect(), TwinRun.options(), Duration.ofMinutes(1), office::collect)) {
      run.run();
      laptop.reconnect();
      run.requireEqual(desk);
    }
  }

  @Persistent
  static class Menu {
    LinkedHashMap<String, Integer> prices = new LinkedHashMap<>();
  }

  @Test
  void aKeyMovedOfflineStaysMovedWhenSomeoneElseHasChangedTheMap() {
    Menu menu = new Menu();
    List.of("a", "b", "c").forEach(key -> menu.prices.put(key, 1));
    office.write(ws -> ws.setRoot("menu", menu));
    Office.Laptop laptop = office.laptopAwayWith(ws -> ws.root("menu", Menu.class), Office.MANUAL);

    laptop.store.write(ws -> prices(ws).put("a", prices(ws).remove("a")));
    office.write(ws -> prices(ws).put("b", 2));
    laptop.reconnect();

    assertThat(office.<String>read(ws -> prices(ws).toString())).isEqualTo("{b=2, c=1, a=1}");
  }

  private static Map<String, Integer> prices(Workspace ws) {
    return ws.root("menu", Menu.class).prices;
  }
}
