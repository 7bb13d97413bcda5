package dev.holdfast.internal.cli.serve;

import java.io.IOException;
import java.io.InputStream;
import java.net.InetSocketAddress;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Objects;
import java.util.Set;
import java.util.UUID;
import java.util.stream.Collectors;
import java.util.zip.ZipFile;
import org.jspecify.annotations.Nullable;

/** Writes the configuration of the embedded GlassFish. */
final class DomainConfig {
  private static final String SERVICES = "META-INF/hk2-locator/default";

  /** Replaces the stock list of initializers, which also starts Faces, JSP, WebSocket and SOAP. */
  private static final String INITIALIZERS =
      "org.glassfish.jersey.servlet.init.JerseyServletContainerInitializer\n"
          + GlassFishLoader.BRIDGE
          + "HealthGate\n";

  private DomainConfig() {}

  /** Fills an empty instance root, and returns the overlay for {@link GlassFishLoader}. */
  static Path write(
      Path root, Path glassFishJar, InetSocketAddress address, @Nullable ServerKey key)
      throws IOException {
    Files.createDirectories(root.resolve("docroot"));
    String domain = resource("domain.xml");
    write(
        root.resolve("config/domain.xml"),
        (key == null ? domain : secured(domain, key, root))

            // The listener stays disabled until the application is deployed.
            .replace("<network-listener ", "<network-listener enabled=\"false\" ")
            .replace("@ADDRESS@", address.getAddress().getHostAddress())
            .replace("@PORT@", Integer.toString(address.getPort())));
    write(root.resolve("config/keyfile"), "");

    Path overlay = root.resolve("overlay");
    write(overlay.resolve("org/glassfish/web/embed/default-web.xml"), resource("default-web.xml"));
    write(
        overlay.resolve("META-INF/services/jakarta.servlet.ServletContainerInitializer"),
        INITIALIZERS);
    try (ZipFile jar = new ZipFile(glassFishJar.toFile())) {
      write(
          overlay.resolve(SERVICES),
          usedServices(text(jar.getInputStream(jar.getEntry(SERVICES)))));
    }
    return overlay;
  }

  private static String secured(String domain, ServerKey key, Path root) throws IOException {
    String password = UUID.randomUUID().toString();
    key.copyTo(
        Files.createDirectories(root.resolve("config")).resolve("server.p12"), "server", password);
    return domain.replace(
        "<protocol name=\"http-listener\">",
        """
        <protocol name="http-listener" security-enabled="true">
          <ssl cert-nickname="server" classname="%sListenerTls"
               key-store="${com.sun.aas.instanceRoot}/config/server.p12" key-store-type="PKCS12" key-store-password="%s"
               tls-enabled="false" tls11-enabled="false" tls12-enabled="true" tls13-enabled="true"/>"""
            .formatted(GlassFishLoader.BRIDGE, password));
  }

  /** GlassFish lists its services in paragraphs, each headed by a class name in brackets. */
  private static String usedServices(String all) throws IOException {
    Set<String> unused = resource("unused-services.txt").lines().collect(Collectors.toSet());
    StringBuilder used = new StringBuilder();
    boolean keep = true;
    for (String line : all.lines().toList()) {
      if (line.startsWith("[")) {
        keep = !unused.contains(line.substring(1, line.indexOf(']')));
      }
      if (keep) {
        used.append(line).append('\n');
      }
    }
    return used.toString();
  }

  private static String resource(String name) throws IOException {
    return text(Objects.requireNonNull(DomainConfig.class.getResourceAsStream(name), name));
  }

  private static String text(InputStream in) throws IOException {
    try (in) {
      return new String(in.readAllBytes(), StandardCharsets.UTF_8);
    }
  }

  private static void write(Path file, String text) throws IOException {
    Files.createDirectories(Objects.requireNonNull(file.getParent()));
    Files.writeString(file, text);
  }
}
