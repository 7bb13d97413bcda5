package dev.holdfast.internal.cli.serve;

import java.io.IOException;
import java.io.InputStream;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Objects;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/**
 * Unpacks the WAR so that it deploys quickly. GlassFish reads every class in {@code WEB-INF/lib}
 * several times in search of annotations, and Hibernate alone has thousands. So plain libraries go
 * on the application's extra class path, where a class is read only when it is first used.
 */
final class UnpackedWar {
  private static final String DESCRIPTOR = "WEB-INF/glassfish-web.xml";
  private static final String CLASS_LOADER = "<class-loader ";

  /** Entries that make a jar a part of the web application, so that GlassFish must scan it. */
  private static final List<String> PARTS =
      List.of("META-INF/beans.xml", "META-INF/web-fragment.xml", "META-INF/resources/");

  private UnpackedWar() {}

  /** Returns the directory to deploy. */
  static Path write(Path war, Path work) throws IOException {
    Path application = work.resolve("war");
    Path libraries = Files.createDirectories(work.resolve("libraries"));
    List<String> classPath = new ArrayList<>();
    try (ZipFile archive = new ZipFile(war.toFile())) {
      for (ZipEntry entry : archive.stream().filter(it -> !it.isDirectory()).toList()) {
        Path file = application.resolve(entry.getName()).normalize();
        if (!file.startsWith(application.normalize())) {
          throw new IOException(war + " is damaged: it has the entry " + entry.getName());
        }
        Files.createDirectories(Objects.requireNonNull(file.getParent()));
        try (InputStream content = archive.getInputStream(entry)) {
          Files.copy(content, file);
        }
        if (entry.getName().matches("WEB-INF/lib/[\\w.-]+\\.jar") && isPlainLibrary(file)) {
          Files.move(file, libraries.resolve(file.getFileName()));
          // The path is relative, since the data directory's path may hold any character.
          classPath.add("../libraries/" + file.getFileName());
        }
      }
    }
    Path descriptor = application.resolve(DESCRIPTOR);
    String attribute = "extra-class-path=\"" + String.join(";", classPath) + "\" ";
    Files.writeString(
        descriptor, Files.readString(descriptor).replace(CLASS_LOADER, CLASS_LOADER + attribute));
    return application;
  }

  private static boolean isPlainLibrary(Path jar) throws IOException {
    try (ZipFile archive = new ZipFile(jar.toFile())) {
      return archive.stream()
          .noneMatch(entry -> PARTS.stream().anyMatch(entry.getName()::startsWith));
    }
  }
}
