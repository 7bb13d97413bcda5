package dev.holdfast.internal.server;

import static org.assertj.core.api.Assertions.assertThat;
import static org.assertj.core.api.Assertions.assertThatThrownBy;

import dev.holdfast.internal.server.access.Secret;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.PosixFilePermissions;
import java.util.Map;
import java.util.Properties;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;
import org.junit.jupiter.params.ParameterizedTest;
import org.junit.jupiter.params.provider.ValueSource;

class AdminTokenTest {
  @TempDir Path data;

  @Test
  void firstStartWritesRandomTokenThatLaterStartsKeep(@TempDir Path other) throws IOException {
    Secret first = load(Map.of());
    String token = Files.readString(file()).strip();
    AdminToken.load(new Settings(new Properties(), Map.of("HOLDFAST_DATA", other.toString())));

    assertThat(token).hasSize(64);
    assertThat(matches(first, token)).isTrue();
    assertThat(matches(load(Map.of()), token)).isTrue();
    assertThat(matches(first, Files.readString(other.resolve("admin-token")).strip())).isFalse();
  }

  @Test
  void onlyTheOwnerMayReadItEvenAfterACrashLeftADraft() throws IOException {
    Files.writeString(data.resolve("admin-token.new"), "half");

    load(Map.of());

    assertThat(PosixFilePermissions.toString(Files.getPosixFilePermissions(file())))
        .isEqualTo("rw-------");
    assertThat(data.toFile().list()).containsExactly("admin-token");
  }

  @Test
  void configuredTokenReplacesTheFileAndIsNotWritten() throws IOException {
    Files.writeString(file(), "old\n");

    Secret token = load(Map.of("HOLDFAST_ADMIN_TOKEN", "secret"));

    assertThat(
            Stream.of("secret", "old", "", "secre", "secrets", "SECRET")
                .filter(other -> matches(token, other)))
        .containsExactly("secret");
    assertThat(file()).hasContent("old");
  }

  @ParameterizedTest
  @ValueSource(strings = {"", "\n", "hunter 2", "hunter\u00e9"})
  void refusesTokenThatNoHeaderCouldCarryWithoutShowingIt(String content) throws IOException {
    Files.writeString(file(), content);

    assertThatThrownBy(() -> load(Map.of()))
        .isInstanceOf(StartException.class)
        .hasMessageContaining(file().toString())
        .hasMessageNotContaining("hunter");
  }

  @ParameterizedTest
  @ValueSource(strings = {"UTF-8", "UTF-16LE", "UTF-16BE"})
  void readsTokenAndNodeIdHoweverAnEditorSavedThem(String charset) throws IOException {
    byte[] saved = "\ufeff\r\nword-1 \r\n\r\n".getBytes(charset);
    Files.write(file(), saved);
    Files.write(data.resolve("node-id"), saved);
    Settings settings = new Settings(new Properties(), Map.of("HOLDFAST_DATA", data.toString()));

    assertThat(matches(load(Map.of()), "word-1")).isTrue();
    assertThat(NodeIdentity.load(settings).id()).isEqualTo("word-1");
  }

  @Test
  void refusesLegacyCodePageWithTheFilesName() throws IOException {
    Files.write(file(), "café noir".getBytes("windows-1252"));

    assertThatThrownBy(() -> load(Map.of()))
        .isInstanceOf(StartException.class)
        .hasMessageContainingAll(file().toString(), "legacy code page");
  }

  private Path file() {
    return data.resolve("admin-token");
  }

  private Secret load(Map<String, String> variables) throws IOException {
    Properties properties = new Properties();
    properties.setProperty("holdfast.data", data.toString());
    return AdminToken.load(new Settings(properties, variables));
  }

  private static boolean matches(Secret token, String text) {
    return token.equals(Secret.of(text));
  }
}
