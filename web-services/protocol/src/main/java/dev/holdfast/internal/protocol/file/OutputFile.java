package dev.holdfast.internal.protocol.file;

import java.io.IOException;
import java.io.OutputStream;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Objects;
import java.util.UUID;
import java.util.zip.GZIPOutputStream;

/** Writes a file whole or not at all, gzipped if its name ends in {@code .gz}. */
public final class OutputFile {
  private static final int BUFFER_BYTES = 1 << 16;

  /** Writes the whole content of a file. */
  @FunctionalInterface
  public interface Content {
    void writeTo(OutputStream out) throws IOException;
  }

  private OutputFile() {}

  /** Writes the file. An existing file stays unchanged until the new one is complete and synced. */
  public static void write(Path file, Content content) throws IOException {
    if (Files.isDirectory(file)) {
      throw new IOException("it is a directory");
    }
    if (Files.exists(file) && (!Files.isRegularFile(file) || file.startsWith("/dev/fd"))) {
      // A pipe or a device must not be replaced.
      try (OutputStream out = Files.newOutputStream(file, StandardOpenOption.APPEND)) {
        fill(file, out, content);
      }
      return;
    }
    Path target = Files.exists(file) ? file.toRealPath() : file.toAbsolutePath();
    Path partial = target.resolveSibling(".holdfast-" + UUID.randomUUID() + ".partial");
    // Ctrl-C runs no finally block.
    partial.toFile().deleteOnExit();
    try {
      try (FileChannel channel =
          FileChannel.open(partial, StandardOpenOption.CREATE_NEW, StandardOpenOption.WRITE)) {
        keepPermissions(target, partial);
        fill(file, Channels.newOutputStream(channel), content);
        channel.force(true);
      }
      Files.move(partial, target, StandardCopyOption.ATOMIC_MOVE);
      syncDirectory(Objects.requireNonNull(target.getParent()));
    } finally {
      Files.deleteIfExists(partial);
    }
  }

  private static void fill(Path name, OutputStream out, Content content) throws IOException {
    if (name.toString().endsWith(".gz")) {
      // Finish only on success, since a gzip trailer would make a partial file look whole.
      GZIPOutputStream packed = new GZIPOutputStream(out, BUFFER_BYTES);
      content.writeTo(packed);
      packed.finish();
    } else {
      content.writeTo(out);
    }
  }

  private static void keepPermissions(Path old, Path fresh) throws IOException {
    if (Files.exists(old) && PosixFiles.isPosix(old)) {
      Files.setPosixFilePermissions(fresh, Files.getPosixFilePermissions(old));
    }
  }

  public static void syncDirectory(Path directory) throws IOException {
    if (PosixFiles.isPosix(directory) && Files.isReadable(directory)) {
      try (FileChannel channel = FileChannel.open(directory)) {
        channel.force(true);
      }
    }
  }
}
