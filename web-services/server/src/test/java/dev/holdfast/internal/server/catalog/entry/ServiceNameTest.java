package dev.holdfast.internal.server.catalog.entry;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.store.error.StoreException;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ServiceNameTest {
  @ParameterizedTest
  @ValueSource(
      strings = {
        "",
        ".",
        "..",
        ".hidden",
        "-flag",
        "a/b",
        "a\\b",
        "a b",
        "a\n",
        "caf\u00e9",
        "a%2F",
        "a:b"
      })
  void refusesWhatAPathOrUrlWouldMisread(String text) {
    assertThatThrownBy(() -> new ServiceName(text))
        .hasMessageStartingWith(StoreException.quote(text) + " is no valid service name");
  }

  @Test
  void allowsSixtyFourCharactersAndNoMore() {
    assertThat(StoreLocation.fresh("xodus", new ServiceName("A".repeat(64))).key())
        .startsWith("a".repeat(64));
    assertThatThrownBy(() -> new ServiceName("a".repeat(65))).hasMessageContaining("1 to 64");
  }

  @Test
  void keysDifferOnEveryFileSystem() {
    assertThat(
            Stream.of("con.x", "CON.x", "con.x")
                .map(text -> StoreLocation.fresh("xodus", new ServiceName(text)).key()))
        .doesNotHaveDuplicates()
        .allMatch(key -> key.matches("con_x-[0-9a-f]{16}"));
  }
}
