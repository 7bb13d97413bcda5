package dev.holdfast.internal.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import java.nio.file.Path;
import java.util.HashMap;
import java.util.Map;
import java.util.Properties;
import org.junit.jupiter.api.Test;

class SettingsTest {
  private final Properties properties = new Properties();
  private final Map<String, String> variables = new HashMap<>();
  private final Settings settings = new Settings(properties, variables);

  @Test
  void defaultsToDataInTheWorkingDirectoryAndNoToken() {
    assertThat(settings.data()).isEqualTo(Path.of("data").toAbsolutePath());
    assertThat(settings.adminToken()).isEmpty();
  }

  @Test
  void readsVariables() {
    variables.put("HOLDFAST_DATA", "my data");
    variables.put("HOLDFAST_ADMIN_TOKEN", "secret\n");

    assertThat(settings.data()).isEqualTo(Path.of("my data").toAbsolutePath());
    assertThat(settings.adminToken()).contains("secret");
  }

  @Test
  void propertyOverridesVariableUnlessItIsBlank() {
    variables.put("HOLDFAST_ADMIN_TOKEN", "variable");
    properties.setProperty("holdfast.admin.token", "property");
    assertThat(settings.adminToken()).contains("property");

    properties.setProperty("holdfast.admin.token", " ");
    assertThat(settings.adminToken()).contains("variable");
  }

  @Test
  void refusesImpossiblePathInOneLine() {
    variables.put("HOLDFAST_DATA", "a\0b");

    assertThatThrownBy(settings::data)
        .isInstanceOf(StartException.class)
        .hasMessageContaining("\"a\\u0000b\" is no valid path");
  }
}
