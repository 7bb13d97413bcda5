package dev.holdfast.internal.server;

import dev.holdfast.internal.server.access.Secret;
import dev.holdfast.internal.server.files.DurableFiles;
import dev.holdfast.internal.server.node.NodeCard;
import java.io.IOException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;

/** Works out what this server tells the other nodes on its database. */
final class NodeIdentity {
  private static final int ID_LENGTH = 8;

  private NodeIdentity() {}

  /** The id is made at the first start, and kept in the data directory. */
  static NodeCard load(Settings settings) throws IOException {
    Path file = settings.data().resolve("node-id");
    if (Files.notExists(file)) {
      DurableFiles.replace(
          file,
          (Secret.generate().substring(0, ID_LENGTH) + "\n").getBytes(StandardCharsets.US_ASCII));
    }
    String id = Files.readString(file, StandardCharsets.ISO_8859_1).strip();
    if (!id.matches("[a-z0-9-]{1,64}")) {
      throw new StartException(
          file
              + " must hold 1 to 64 lower-case letters, digits and hyphens; correct it, or remove it to get a random id");
    }
    return new NodeCard(
        id,
        settings.data().toRealPath().toString(),
        settings.advertised().orElse(null),
        settings.certificate().orElse(null),
        Secret.generate(),
        Instant.now());
  }
}
