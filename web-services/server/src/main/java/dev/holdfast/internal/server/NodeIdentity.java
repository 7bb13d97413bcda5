package dev.holdfast.internal.server;

import dev.holdfast.internal.server.access.Secret;
import dev.holdfast.internal.server.node.NodeDetails;
import java.io.IOException;
import java.net.InetAddress;
import java.net.UnknownHostException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.time.Instant;

/** Builds the details that this server tells the other nodes on its database. */
final class NodeIdentity {
  private static final int ID_LENGTH = 8;

  private NodeIdentity() {}

  /** The node's id is generated at the first start, and kept in the data directory. */
  static NodeDetails load(Settings settings) throws IOException {
    Path file = settings.data().resolve("node-id");
    String id = WordFile.readOrCreate(file, () -> Secret.generate().substring(0, ID_LENGTH));
    if (!id.matches("[a-z0-9-]{1,64}")) {
      throw new StartException(
          file
              + " must hold 1 to 64 lower-case letters, digits and hyphens; correct it, or remove it to get a random id");
    }
    return new NodeDetails(
        id,
        machine() + ":" + settings.data().toRealPath(),
        settings.advertised().orElse(null),
        settings.certificate().orElse(null),
        Secret.generate(),
        Instant.now());
  }

  /** Identifies the machine, to tell apart cloned machines that have the same id and path. */
  private static String machine() throws IOException {
    Path kernel = Path.of("/proc/sys/kernel");
    if (Files.isReadable(kernel.resolve("random/boot_id"))) {
      return (Files.readAllLines(kernel.resolve("hostname"))
          + ""
          + Files.readAllLines(kernel.resolve("random/boot_id")));
    }
    try {
      return InetAddress.getLocalHost().toString();
    } catch (UnknownHostException e) {
      return Secret.generate();
    }
  }
}
