package dev.holdfast.internal.cdi;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.HoldfastException;
import java.net.URI;
import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

/** What needs a container is tested by {@code CdiIT} in deploy/war. */
class ConfiguredStoreTest {
  private static final String SERVICE = "http://127.0.0.1:1/api/v1/services/a";

  private final Properties properties = new Properties();
  private final Properties file = new Properties();
  private final Map<String, String> variables = new HashMap<>();

  private ConfiguredStore location() {
    return ConfiguredStore.of(new ClientSettings(properties, variables, file));
  }

  @Test
  void aPropertyComesBeforeItsVariableUnlessItIsBlank() {
    variables.put("HOLDFAST_CLIENT_DIRECTORY", "variable");
    properties.put("holdfast.client.directory", "property");
    assertThat(location())
        .isEqualTo(new ConfiguredStore.Directory(Path.of("property").toAbsolutePath()));
    properties.put("holdfast.client.directory", " ");
    assertThat(location())
        .isEqualTo(new ConfiguredStore.Directory(Path.of("variable").toAbsolutePath()));
  }

  @Test
  void theOperatorsServiceReplacesTheDirectoryInTheApplicationsFile() {
    file.put("holdfast.client.directory", "file");
    file.put("holdfast.client.token", "secret");
    assertThat(location())
        .isEqualTo(new ConfiguredStore.Directory(Path.of("file").toAbsolutePath()));
    variables.put("HOLDFAST_CLIENT_URL", SERVICE);
    assertThat(location()).isEqualTo(new ConfiguredStore.Service(URI.create(SERVICE), "secret"));
  }

  @Test
  void aUrlNeedsATokenAndNeverShowsIt() {
    properties.put("holdfast.client.url", SERVICE);
    assertThatThrownBy(this::location).hasMessageContaining("HOLDFAST_CLIENT_TOKEN");
    variables.put("HOLDFAST_CLIENT_TOKEN", "secret\n");
    assertThat(location())
        .isEqualTo(new ConfiguredStore.Service(URI.create(SERVICE), "secret"))
        .hasToString(SERVICE);
  }

  @Test
  void theSettingsOfTheServerAndTheCommandLineNameNoStore() {
    properties.put("holdfast.data", "data");
    variables.putAll(Map.of("HOLDFAST_URL", SERVICE, "HOLDFAST_TOKEN", "secret"));
    assertThatThrownBy(this::location).hasMessageStartingWith("Holdfast has no store");
  }

  @Test
  void refusesTwoStores() {
    properties.put("holdfast.client.directory", "data");
    variables.put("HOLDFAST_CLIENT_URL", SERVICE);
    assertThatThrownBy(this::location).hasMessageEndingWith("remove one");
  }

  @ParameterizedTest
  @ValueSource(strings = {"secret", "ftp://secret/a", "http://secret/a b", "//secret/a"})
  void refusesABadUrlWithoutRepeatingIt(String url) {
    variables.putAll(Map.of("HOLDFAST_CLIENT_URL", url, "HOLDFAST_CLIENT_TOKEN", "t"));
    assertThatThrownBy(this::location)
        .isInstanceOf(HoldfastException.class)
        .hasMessageContaining("must be a service's URL")
        .hasMessageNotContaining("secret");
  }

  @Test
  void refusesABadPath() {
    properties.put("holdfast.client.directory", "a\0b");
    assertThatThrownBy(this::location).hasMessageContaining("is no valid path");
  }
}
