package dev.holdfast.internal.cli.serve;

import dev.holdfast.internal.cli.console.CommandFailure;
import java.net.URISyntaxException;
import java.nio.file.Files;
import java.nio.file.Path;

/** The server's files, which are in {@code server/} beside the {@code lib/} with this jar. */
record Installation(Path glassFish, Path war) {
  static Installation find() {
    Path jar;
    try {
      jar = Path.of(Installation.class.getProtectionDomain().getCodeSource().getLocation().toURI());
    } catch (URISyntaxException e) {
      throw new CommandFailure("cannot tell where Holdfast is installed", e);
    }
    Path server = jar.resolve("../../server").normalize();
    return new Installation(
        require(server.resolve("glassfish.jar")), require(server.resolve("holdfast.war")));
  }

  private static Path require(Path file) {
    if (!Files.isRegularFile(file)) {
      throw new CommandFailure(
          "the installation is incomplete: " + file + " is missing; build it again");
    }
    return file;
  }
}
