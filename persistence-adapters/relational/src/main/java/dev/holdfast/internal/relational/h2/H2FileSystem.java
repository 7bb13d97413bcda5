package dev.holdfast.internal.relational.h2;

import dev.holdfast.internal.store.error.StoreException;
import java.io.File;
import java.io.IOException;
import java.io.UncheckedIOException;
import java.nio.channels.FileChannel;
import java.nio.file.Files;
import java.nio.file.Path;
import java.util.ArrayDeque;
import java.util.Deque;
import java.util.Objects;
import org.h2.store.fs.FilePath;
import org.h2.store.fs.FilePathWrapper;

/** Makes H2 open its file as an {@link OrderedFile}. Public only because H2 instantiates it. */
public class H2FileSystem extends FilePathWrapper {
  public static final String SUFFIX = ".mv.db";

  private static final String SCHEME = "holdfast";

  static {
    FilePath.register(new H2FileSystem());
  }

  /** Returns the name that makes H2 open a database through this class. The path has no suffix. */
  public static String name(Path database) {
    String path = database.toAbsolutePath().toString();
    if (path.contains(";") || (File.separatorChar != '\\' && path.contains("\\"))) {
      throw StoreException.invalid(
          "H2 cannot use " + StoreException.quote(path) + "; choose a path without ; or \\");
    }
    return SCHEME + ":" + path;
  }

  public static boolean owns(String name) {
    return name.startsWith(SCHEME);
  }

  /** Durably creates a directory and its missing parents. */
  public static void createDirectories(Path directory) throws IOException {
    Deque<Path> missing = new ArrayDeque<>();
    for (Path path = directory.toAbsolutePath(); path != null && !Files.exists(path); ) {
      missing.push(path);
      path = path.getParent();
    }
    for (Path path : missing) {
      Files.createDirectories(path);
      syncParent(path);
    }
  }

  @Override
  public String getScheme() {
    return SCHEME;
  }

  @Override
  public void createDirectory() {
    try {
      createDirectories(Path.of(getBase().toString()));
    } catch (IOException e) {
      throw new UncheckedIOException(e);
    }
  }

  @Override
  public FileChannel open(String mode) throws IOException {
    if (!name.endsWith(SUFFIX)) {
      return super.open(mode);
    }
    Path path = Path.of(getBase().toString()).toAbsolutePath();
    UninterruptibleFile file = openFile(path, mode);
    try {
      if (file.size() == 0) {
        syncParent(path);
      }
      return new OrderedFile(file);
    } catch (IOException e) {
      file.close();
      throw e;
    }
  }

  /** Tests override this method to watch and fail the disk. */
  public UninterruptibleFile openFile(Path path, String mode) throws IOException {
    return new UninterruptibleFile(path, mode);
  }

  private static void syncParent(Path path) throws IOException {
    // Windows cannot open a directory, and journals its entries by itself.
    if (File.separatorChar != '\\') {
      try (FileChannel parent = FileChannel.open(Objects.requireNonNull(path.getParent()))) {
        parent.force(true);
      }
    }
  }
}
