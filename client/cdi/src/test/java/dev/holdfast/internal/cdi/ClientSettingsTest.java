package dev.holdfast.internal.cdi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.io.IOException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.charset.Charset;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class ClientSettingsTest {
  @TempDir Path directory;

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsAFileAsWindowsSavesIt(String charset) throws IOException {
    ClientSettings settings =
        read("\uFEFFholdfast.client.jta = TRUE \r\nother=ü\r\n", Charset.forName(charset));

    assertThat(settings.isOn(ClientSettings.JTA)).isTrue();
    assertThat(settings.isOn(ClientSettings.VALIDATE)).isFalse();
    assertThat(settings.get("other")).contains("ü");
  }

  @Test
  void readsTheOldEncodingOfPropertyFiles() throws IOException {
    assertThat(read("other=ü", StandardCharsets.ISO_8859_1).get("other")).contains("ü");
  }

  @Test
  void aVariableOverridesTheFile() throws IOException {
    Properties file = read("holdfast.client.jta=true", StandardCharsets.UTF_8).file();
    Map<String, String> variables = Map.of("HOLDFAST_CLIENT_JTA", "false");

    assertThat(new ClientSettings(new Properties(), variables, file).isOn(ClientSettings.JTA))
        .isFalse();
  }

  @Test
  void refusesASwitchThatIsNeitherOnNorOff() throws IOException {
    ClientSettings settings = read("holdfast.client.jta=yes", StandardCharsets.UTF_8);

    assertThatThrownBy(() -> settings.isOn(ClientSettings.JTA))
        .hasMessage("holdfast.client.jta (HOLDFAST_CLIENT_JTA) must be true or false");
  }

  private ClientSettings read(String text, Charset charset) throws IOException {
    Path folder = Files.createDirectories(directory.resolve("META-INF"));
    Files.writeString(folder.resolve("microprofile-config.properties"), text, charset);
    try (URLClassLoader loader = new URLClassLoader(new URL[] {directory.toUri().toURL()}, null)) {
      return ClientSettings.of(loader);
    }
  }
}
