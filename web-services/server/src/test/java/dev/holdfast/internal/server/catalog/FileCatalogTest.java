package dev.holdfast.internal.server.catalog;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.federation.relay.Departure;
import dev.holdfast.internal.server.catalog.entry.CatalogEntry;
import dev.holdfast.internal.server.catalog.entry.ServiceName;
import dev.holdfast.internal.server.catalog.entry.StoreLocation;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.MethodSource;
import org.junit.jupiter.params.provider.ValueSource;

class FileCatalogTest {
  private static final String FORMAT_1 =
      """
      {"format": 1,
       "services": [{"name": "Campus", "storage": "xodus", "key": "campus-1", "partitionSize": 64}],
       "scrap": [{"storage": "xodus", "key": "old-2"}]}""";
  private static final CatalogEntry CAMPUS =
      new CatalogEntry(new ServiceName("Campus"), new StoreLocation("xodus", "campus-1"), 64);

  @TempDir Path data;

  @Test
  void readsFormatOne() throws IOException {
    Files.writeString(file(), FORMAT_1);

    assertThat(open().services()).containsExactly(CAMPUS);
    assertThat(open().scrap()).containsExactly(new StoreLocation("xodus", "old-2"));
  }

  @Test
  void storeIsScrapBeforeAndAfterItsServiceButNeverDuring() {
    open().reserve(CAMPUS.location());
    assertThat(open().scrap()).containsExactly(CAMPUS.location());

    open().add(CAMPUS);
    assertThat(open().services()).containsExactly(CAMPUS);
    assertThat(open().scrap()).isEmpty();
    assertThatThrownBy(() -> open().reserve(CAMPUS.location()))
        .hasMessageContaining("listed twice");

    open().remove(CAMPUS);
    assertThat(open().services()).isEmpty();
    assertThat(open().scrap()).containsExactly(CAMPUS.location());

    open().forget(CAMPUS.location());
    assertThat(open().scrap()).isEmpty();
  }

  @Test
  void remembersARelayThatHasLeftUntilItsNameIsUsedAgain() {
    Departure departure = new Departure("shop", "http://127.0.0.1/services/shop", true);
    open().add(CAMPUS);
    open().removeRelay(CAMPUS, departure);
    assertThat(open().scrap()).containsExactly(CAMPUS.location());
    open().forget(CAMPUS.location());
    assertThat(open().departureOf(CAMPUS.name())).contains(departure);

    open().add(CAMPUS);
    open().remove(CAMPUS);
    assertThat(open().departureOf(CAMPUS.name())).isEmpty();
  }

  @Test
  void failedWriteLeavesTheOldCatalog() throws IOException {
    open().add(CAMPUS);
    Files.createDirectories(data.resolve("catalog.json.new/in-the-way"));

    assertThatThrownBy(() -> open().remove(CAMPUS))
        .hasMessageStartingWith("cannot write the catalog");
    assertThat(open().services()).containsExactly(CAMPUS);
  }

  @ParameterizedTest
  @MethodSource
  void refusesDamageUntouched(String content) throws IOException {
    Files.writeString(file(), content);

    assertThatThrownBy(this::open).hasMessageStartingWith("the catalog " + file() + " is damaged");
    assertThat(file()).hasContent(content);
  }

  static Stream<String> refusesDamageUntouched() {
    return Stream.of(
        "",
        "[]",
        FORMAT_1.substring(0, 40),
        FORMAT_1 + "}",
        FORMAT_1.replace("services", "servises"),
        FORMAT_1.replace("1,", "0,"),
        FORMAT_1.replace("64", "63"),
        FORMAT_1.replace("old-2", ".."),
        FORMAT_1.replace("old-2", "campus-1"));
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsItHoweverAnEditorSavedIt(String charset) throws IOException {
    Files.write(file(), ("\ufeff" + FORMAT_1.replace("\n", "\r\n\r\n")).getBytes(charset));

    assertThat(open().services()).containsExactly(CAMPUS);
  }

  @Test
  void namesTheLineOfARepeatedKeyOrACut() throws IOException {
    Files.writeString(file(), FORMAT_1.replace("\"scrap\"", "\"services\": [], \"scrap\""));
    assertThatThrownBy(this::open).hasMessageContaining("line 3 (Duplicate field 'services')");

    Files.writeString(file(), FORMAT_1.substring(0, 40));
    assertThatThrownBy(this::open).hasMessageContaining("line 2 (Unexpected end-of-input");
  }

  private Path file() {
    return data.resolve("catalog.json");
  }

  private FileCatalog open() {
    return FileCatalog.open(file());
  }
}
