package dev.holdfast.internal.xodus;

import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.spi.StorageException;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.nio.channels.FileChannel;
import java.nio.channels.OverlappingFileLockException;
import java.nio.charset.StandardCharsets;
import java.nio.file.Files;
import java.nio.file.Path;
import java.nio.file.StandardOpenOption;
import java.util.ArrayDeque;
import java.util.ArrayList;
import java.util.Deque;
import java.util.List;
import jetbrains.exodus.log.LogUtil;

/** A directory of the right layout, locked against every other user until it is closed. */
final class StoreDirectory implements Closeable {
  private static final int FIRST_LAYOUT = 1;

  /** The layout with {@link Block}s. 0.1.0 refuses it, so it is set only before the first block. */
  private static final int LAYOUT_VERSION = 2;

  private static final String LAYOUT_FILE = "layout";
  private static final String LAYOUT_PREFIX = "holdfast-xodus ";

  private final Path path;
  private final Deque<FileChannel> locks = new ArrayDeque<>();

  private final DiskCalls disk;
  private int layout;

  private StoreDirectory(Path path, DiskCalls disk) {
    this.disk = disk;
    this.path = path;
  }

  /** Locks the directory, and creates it if it is missing. A refusal changes nothing in it. */
  static StoreDirectory claim(Path path, DiskCalls disk) throws IOException {
    create(path.toAbsolutePath(), disk);
    StoreDirectory directory = new StoreDirectory(path.toRealPath(), disk);
    directory.checkLayout();
    try {
      // Closing any handle on a file drops the whole process's lock on it. So a second attempt from
      // this JVM must fail on jvm.lck, before it opens xd.lck.
      directory.lock("jvm.lck");
      directory.lock("xd.lck");
      if (!directory.checkLayout()) {
        directory.writeLayout(FIRST_LAYOUT);
      }
      return directory;
    } catch (IOException | RuntimeException e) {
      directory.close();
      throw e;
    }
  }

  Path path() {
    return path;
  }

  /** Raises the layout so that it may have blocks. Only the writing thread calls this method. */
  void allowBlocks() {
    try {
      if (layout < LAYOUT_VERSION) {
        writeLayout(LAYOUT_VERSION);
      }
    } catch (IOException e) {
      throw DiskCalls.failure(path, e);
    }
  }

  @Override
  public void close() throws IOException {
    while (!locks.isEmpty()) {
      locks.pop().close();
    }
  }

  private static void create(Path path, DiskCalls disk) throws IOException {
    if (Files.exists(path) && !Files.isDirectory(path)) {
      throw StorageException.unavailable(path + " is a file; a store needs a directory", null);
    }
    List<Path> parents = new ArrayList<>();
    for (Path child = path; child.getParent() != null && !Files.exists(child); ) {
      child = child.getParent();
      parents.add(child);
    }
    if (!parents.isEmpty()) {
      Files.createDirectories(path);
    }
    for (Path parent : parents) {
      disk.syncDirectory(parent);
    }
  }

  private void writeLayout(int version) throws IOException {
    byte[] line = (LAYOUT_PREFIX + version + "\n").getBytes(StandardCharsets.US_ASCII);
    disk.replace(path.resolve(LAYOUT_FILE), line);
    disk.syncDirectory(path);
    layout = version;
  }

  /** Returns whether a store is here already. */
  private boolean checkLayout() throws IOException {
    Path file = path.resolve(LAYOUT_FILE);
    if (!Files.exists(file)) {
      if (LogUtil.listFiles(path.toFile()).length > 0) {
        throw StorageException.corrupt(
            path + " has Xodus files but no layout file: it is damaged or not Holdfast's", null);
      }
      return false;
    }
    String text;
    try (InputStream in = Files.newInputStream(file)) {
      text = new String(in.readNBytes(100), StandardCharsets.US_ASCII).strip();
    }
    if (!text.matches(LAYOUT_PREFIX + "[1-9][0-9]{0,8}")) {
      throw StorageException.corrupt(
          file + " names no Holdfast layout: " + StoreException.quote(text), null);
    }
    int version = Integer.parseInt(text.substring(LAYOUT_PREFIX.length()));
    if (version > LAYOUT_VERSION) {
      throw StorageException.unavailable(
          "the store in %s has layout %d, and this Holdfast reads up to %d; use a newer Holdfast"
              .formatted(path, version, LAYOUT_VERSION),
          null);
    }
    layout = version;
    return true;
  }

  private void lock(String name) throws IOException {
    FileChannel channel =
        FileChannel.open(path.resolve(name), StandardOpenOption.CREATE, StandardOpenOption.WRITE);
    locks.push(channel);
    try {
      if (channel.tryLock() == null) {
        throw StorageException.unavailable(
            "the store in " + path + " is in use by another process; stop that one first", null);
      }
    } catch (OverlappingFileLockException e) {
      throw StorageException.unavailable(
          "the store in " + path + " is already open in this process; close it first", e);
    }
  }
}
