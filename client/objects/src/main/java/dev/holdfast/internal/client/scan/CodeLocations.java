package dev.holdfast.internal.client.scan;

import java.io.File;
import java.io.IOException;
import java.net.URI;
import java.net.URISyntaxException;
import java.net.URL;
import java.net.URLClassLoader;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.Collections;
import java.util.LinkedHashSet;
import java.util.List;
import java.util.Optional;
import java.util.Set;
import java.util.stream.Stream;
import java.util.zip.ZipEntry;
import java.util.zip.ZipFile;

/** The folders and jars of a class loader that may hold code of the program. */
final class CodeLocations {
  private CodeLocations() {}

  /** Returns all folders, and the jars that may have a package such as {@code com/example/}. */
  static Set<Path> of(ClassLoader loader, Set<String> packages) throws IOException {
    Set<Path> locations = new LinkedHashSet<>();
    for (String resource : Stream.concat(Stream.of(""), packages.stream()).toList()) {
      for (URL url : Collections.list(loader.getResources(resource))) {
        rootOf(url, resource)
            .filter(root -> !resource.isEmpty() || Files.isDirectory(root))
            .ifPresent(locations::add);
      }
    }
    for (Path jar : listedJars(loader)) {
      if (!locations.contains(jar) && listsNoFolders(jar)) {
        locations.add(jar);
      }
    }
    return locations;
  }

  private static Optional<Path> rootOf(URL url, String resource) {
    String text = url.toString();
    int inside = text.indexOf("!/");
    String root =
        text.startsWith("jar:") && inside > 0
            ? text.substring("jar:".length(), inside)
            : text.substring(0, Math.max(text.lastIndexOf(resource.replaceFirst("/$", "")), 0));
    try {
      return root.startsWith("file:") ? Optional.of(Path.of(new URI(root))) : Optional.empty();
    } catch (URISyntaxException | IllegalArgumentException noFile) {
      return Optional.empty();
    }
  }

  private static List<Path> listedJars(ClassLoader loader) {
    Stream<Path> listed =
        loader instanceof URLClassLoader byUrls
            ? Stream.of(byUrls.getURLs()).flatMap(url -> rootOf(url, "").stream())
            : Stream.of(System.getProperty("java.class.path", "").split(File.pathSeparator, -1))
                .map(File::new)
                .filter(File::isFile)
                .map(file -> file.toPath().toAbsolutePath().normalize());
    return listed.filter(Files::isRegularFile).toList();
  }

  /** Whether a jar lacks entries for folders. A class loader cannot find packages in such a jar. */
  private static boolean listsNoFolders(Path jar) {
    try (ZipFile file = new ZipFile(jar.toFile())) {
      return file.stream().limit(8).noneMatch(ZipEntry::isDirectory);
    } catch (IOException notAJar) {
      return false;
    }
  }
}
