package dev.holdfast.internal.cdi;

import dev.holdfast.HoldfastException;
import java.io.IOException;
import java.io.InputStream;
import java.io.StringReader;
import java.net.URL;
import java.net.URLConnection;
import java.nio.ByteBuffer;
import java.nio.charset.CharacterCodingException;
import java.nio.charset.StandardCharsets;
import java.util.Collections;
import java.util.Locale;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;
import java.util.stream.Stream;

/**
 * The {@code holdfast.client.*} settings. A system property overrides its variable, and both
 * override the application's file. A blank value counts as unset.
 */
record ClientSettings(Properties properties, Map<String, String> variables, Properties file) {
  static final String JTA = "holdfast.client.jta";
  static final String VALIDATE = "holdfast.client.validate";

  /** Read as a plain file, since not every server has MicroProfile Config. */
  private static final String FILE = "META-INF/microprofile-config.properties";

  /** Reads the settings of the application that the calling thread is deploying. */
  static ClientSettings ofApplication() {
    return of(Thread.currentThread().getContextClassLoader());
  }

  static ClientSettings of(ClassLoader application) {
    Properties merged = new Properties();
    try {
      for (URL url : Collections.list(application.getResources(FILE))) {
        read(url).forEach(merged::putIfAbsent);
      }
    } catch (IOException | IllegalArgumentException e) {
      throw new HoldfastException("cannot read the application's " + FILE + ": " + e, e);
    }
    return new ClientSettings(System.getProperties(), System.getenv(), merged);
  }

  /** Names a setting in a message. */
  static String named(String property) {
    return property + " (" + variable(property) + ")";
  }

  Optional<String> get(String name) {
    return Stream.of(
            properties.getProperty(name), variables.get(variable(name)), file.getProperty(name))
        .filter(value -> value != null && !value.isBlank())
        .findFirst();
  }

  boolean isOn(String name) {
    String value = get(name).orElse("false").strip();
    if (!value.matches("(?i)true|false")) {
      throw new HoldfastException(named(name) + " must be true or false");
    }
    return Boolean.parseBoolean(value);
  }

  /** The settings that the operator has made. */
  ClientSettings withoutFile() {
    return new ClientSettings(properties, variables, new Properties());
  }

  /** Keeps the token out of logs. */
  @Override
  public String toString() {
    return "the holdfast.client.* settings";
  }

  private static Properties read(URL url) throws IOException {
    URLConnection connection = url.openConnection();
    // A cached jar would stay open after the application is undeployed.
    connection.setUseCaches(false);
    try (InputStream in = connection.getInputStream()) {
      Properties found = new Properties();
      // A byte order mark would become a part of the first name.
      found.load(new StringReader(decode(in.readAllBytes()).replaceFirst("^\\uFEFF", "")));
      return found;
    }
  }

  /** A file that was misread would leave a switch off in silence. */
  private static String decode(byte[] bytes) {
    // No UTF-8 starts with the bytes of UTF-16's mark.
    if (bytes.length >= 2 && (bytes[0] & 0xFF) >= 0xFE) {
      return new String(bytes, StandardCharsets.UTF_16);
    }
    try {
      return StandardCharsets.UTF_8.newDecoder().decode(ByteBuffer.wrap(bytes)).toString();
    } catch (CharacterCodingException notUtf8) {
      return new String(bytes, StandardCharsets.ISO_8859_1);
    }
  }

  private static String variable(String property) {
    return property.toUpperCase(Locale.ROOT).replace('.', '_');
  }
}
