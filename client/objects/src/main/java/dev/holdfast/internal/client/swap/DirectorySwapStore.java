package dev.holdfast.internal.client.swap;

import dev.holdfast.SwapStore;
import java.io.IOException;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.attribute.FileAttribute;
import java.nio.file.attribute.PosixFilePermissions;

/** Keeps each cluster in a file. Nothing is synced, since no cluster outlasts its program. */
public record DirectorySwapStore(Path directory) implements SwapStore {
  @Override
  public void put(String key, byte[] cluster) throws IOException {
    Files.createDirectories(directory);
    boolean posix = directory.getFileSystem().supportedFileAttributeViews().contains("posix");
    FileAttribute<?>[] ownerOnly =
        posix
            ? new FileAttribute<?>[] {
              PosixFilePermissions.asFileAttribute(PosixFilePermissions.fromString("rw-------"))
            }
            : new FileAttribute<?>[0];
    Files.write(Files.createFile(directory.resolve(key), ownerOnly), cluster);
  }

  @Override
  public byte[] get(String key) throws IOException {
    return Files.readAllBytes(directory.resolve(key));
  }

  @Override
  public void drop(String key) throws IOException {
    Files.deleteIfExists(directory.resolve(key));
  }
}
