package dev.holdfast.internal.system.compatibility;

import static org.assertj.core.api.Assertions.assertThat;

import dev.holdfast.internal.fixture.Checkout;
import japicmp.cmp.JApiCmpArchive;
import japicmp.cmp.JarArchiveComparator;
import japicmp.cmp.JarArchiveComparatorOptions;
import japicmp.config.Options;
import japicmp.model.AccessModifier;
import japicmp.output.stdout.StdoutOutputGenerator;
import java.io.File;
import java.io.IOException;
import java.nio.file.FileSystem;
import java.nio.file.FileSystems;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.function.Predicate;
import java.util.stream.Stream;
import org.junit.jupiter.api.Test;
import org.junit.jupiter.api.io.TempDir;

/**
 * Holds the public Java API against the recorded one. It leaves today's in target/api.jar, for the
 * next release to record.
 */
class JavaApiTest {
  private static final Path RECORDED = Checkout.root().resolve("compatibility/api.jar");
  private static final List<String> MODULES =
      List.of("store-engine/api", "client/objects", "client/cdi", "client/jackson");

  @Test
  void breaksNoProgramThatWasWrittenAgainstTheRelease() throws IOException {
    assertThat(breaksIn(pack(Path.of("target/api.jar"), name -> true))).isEmpty();
  }

  @Test
  void noticesAClassThatIsGone(@TempDir Path directory) throws IOException {
    assertThat(
            breaksIn(pack(directory.resolve("api.jar"), name -> !name.endsWith("/Counter.class"))))
        .singleElement()
        .asString()
        .contains("dev.holdfast.Counter");
  }

  private static List<String> breaksIn(Path jar) {
    Options options = Options.newDefault();
    options.setAccessModifier(AccessModifier.PROTECTED);
    options.setOutputOnlyModifications(true);
    options.setIgnoreMissingClasses(true);
    // What the enhancer adds to the collections follows their private fields.
    options.addExcludeFromArgument(Optional.of("dev.holdfast.*#holdfast$*(*)"), false);
    // It has a default, but japicmp takes any new member of an annotation for an abstract method.
    options.addExcludeFromArgument(Optional.of("dev.holdfast.cdi.UnitOfWork#attempts()"), false);
    return new JarArchiveComparator(JarArchiveComparatorOptions.of(options))
            .compare(
                new JApiCmpArchive(RECORDED.toFile(), "released"),
                new JApiCmpArchive(jar.toFile(), "today"))
            .stream()
            .filter(type -> !type.isBinaryCompatible() || !type.isSourceCompatible())
            .map(
                type ->
                    new StdoutOutputGenerator(options, new ArrayList<>(List.of(type))).generate())
            .toList();
  }

  private static Path pack(Path jar, Predicate<String> kept) throws IOException {
    Files.deleteIfExists(jar);
    try (FileSystem archive = FileSystems.newFileSystem(jar, Map.of("create", true))) {
      for (String module : MODULES) {
        Path classes = Checkout.root().resolve(module + "/target/classes");
        try (Stream<Path> files = Files.walk(classes)) {
          for (Path file : files.toList()) {
            String name = classes.relativize(file).toString().replace(File.separatorChar, '/');
            if (name.endsWith(".class") && !name.contains("/internal/") && kept.test(name)) {
              Files.createDirectories(archive.getPath(name).getParent());
              Files.copy(file, archive.getPath(name));
            }
          }
        }
      }
    }
    return jar;
  }
}
