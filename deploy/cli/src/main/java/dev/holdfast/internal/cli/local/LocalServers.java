package dev.holdfast.internal.cli.local;

import dev.holdfast.internal.cli.console.CommandFailure;
import dev.holdfast.internal.protocol.file.PosixFiles;
import dev.holdfast.internal.protocol.http.PinnedCertificate;
import java.io.Closeable;
import java.io.IOException;
import java.io.InputStream;
import java.net.URI;
import java.nio.channels.Channels;
import java.nio.channels.FileChannel;
import java.nio.channels.FileLock;
import java.nio.channels.OverlappingFileLockException;
import java.nio.file.DirectoryStream;
import java.nio.file.Files;
import java.nio.file.NoSuchFileException;
import java.nio.file.Path;
import java.nio.file.StandardCopyOption;
import java.nio.file.StandardOpenOption;
import java.util.Comparator;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.Optional;
import java.util.Properties;

/**
 * A directory with a note from each running server. Only its owner can read the directory.
 *
 * <p>A server keeps its note locked, and the system frees the lock however the process ends. So the
 * note of a killed server is known as stale even if its process id or its port has been reused.
 */
public final class LocalServers {
  // The locked bytes lie beyond the text, since on some systems a lock keeps readers out.
  private static final long RUNNING = 1L << 30;
  private static final long STARTING = RUNNING + 2;
  private static final long POLL_MILLIS = 50;

  private final Path directory;

  public LocalServers(Path directory) {
    this.directory = directory;
  }

  /** Returns this user's directory of notes, which is in the XDG state directory. */
  public static LocalServers of(Map<String, String> variables) {
    Path state = Path.of(variables.getOrDefault("XDG_STATE_HOME", ""));
    if (!state.isAbsolute()) {
      Path home = Path.of(variables.getOrDefault("HOME", ""));
      state =
          (home.isAbsolute() ? home : Path.of(System.getProperty("user.home")))
              .resolve(".local/state");
    }
    return new LocalServers(state.resolve("holdfast/servers"));
  }

  /** Writes the note of a starting server. A process with a note must not list the servers. */
  public Note announce(LocalServer server) throws IOException {
    PosixFiles.createPrivateDirectory(directory);
    notes();
    // Only its owner can read a temporary file. It gets its real name once it is whole and locked.
    Path draft = Files.createTempFile(directory, server.pid() + "-", ".draft");
    FileChannel channel = FileChannel.open(draft, StandardOpenOption.WRITE);
    try {
      Properties text = new Properties();
      text.setProperty("url", server.url().toString());
      text.setProperty("data", server.data().toString());
      text.setProperty("pid", Long.toString(server.pid()));
      if (server.configuredToken() != null) {
        text.setProperty("token", server.configuredToken());
      }
      Optional.ofNullable(server.certificate())
          .ifPresent(it -> text.setProperty("certificate", it.sha256()));
      text.store(Channels.newOutputStream(channel), "A running Holdfast server");
      channel.lock(RUNNING, 1, false);
      FileLock starting = channel.lock(STARTING, 1, false);
      Path file =
          directory.resolve(String.valueOf(draft.getFileName()).replace(".draft", ".server"));
      return new Note(Files.move(draft, file, StandardCopyOption.ATOMIC_MOVE), channel, starting);
    } catch (IOException e) {
      channel.close();
      Files.deleteIfExists(draft);
      throw e;
    }
  }

  /** Returns the running and starting servers, sorted by URL. Removes stale notes. */
  public List<LocalServer> running() {
    return notes().values().stream().sorted(Comparator.comparing(LocalServer::url)).toList();
  }

  /** Waits while the server is starting, and tells whether it then runs. */
  public boolean awaitStart(LocalServer server) throws InterruptedException {
    for (Map.Entry<Path, LocalServer> note : notes().entrySet()) {
      if (note.getValue().equals(server)) {
        while (isLocked(note.getKey(), STARTING)) {
          Thread.sleep(POLL_MILLIS);
        }
        return isLocked(note.getKey(), RUNNING);
      }
    }
    return false;
  }

  private Map<Path, LocalServer> notes() {
    Map<Path, LocalServer> notes = new HashMap<>();
    if (!Files.isDirectory(directory)) {
      return notes;
    }
    try (DirectoryStream<Path> files = Files.newDirectoryStream(directory, "*.server")) {
      for (Path file : files) {
        if (isLocked(file, RUNNING)) {
          // In a home directory that machines share, a live note may be another machine's.
          read(file)
              .filter(server -> ProcessHandle.of(server.pid()).isPresent())
              .ifPresent(server -> notes.put(file, server));
        } else {
          Files.deleteIfExists(file);
        }
      }
      return notes;
    } catch (IOException e) {
      throw new CommandFailure("cannot look for servers in " + directory, e);
    }
  }

  private static Optional<LocalServer> read(Path file) throws IOException {
    Properties text = new Properties();
    try (InputStream in = Files.newInputStream(file)) {
      text.load(in);
    } catch (NoSuchFileException e) {
      return Optional.empty();
    }
    return Optional.of(
        new LocalServer(
            URI.create(text.getProperty("url")),
            Path.of(text.getProperty("data")),
            Long.parseLong(text.getProperty("pid")),
            text.getProperty("token"),
            PinnedCertificate.ofNullable(text.getProperty("certificate"))));
  }

  private static boolean isLocked(Path file, long position) {
    // The lock is shared, so that two commands do not take each other for a server.
    try (FileChannel channel = FileChannel.open(file, StandardOpenOption.READ)) {
      return channel.tryLock(position, 1, true) == null;
    } catch (OverlappingFileLockException e) {
      return true;
    } catch (NoSuchFileException e) {
      return false;
    } catch (IOException e) {
      throw new CommandFailure("cannot read " + file, e);
    }
  }

  /** A server's own note, which stays locked until it is closed. */
  public static final class Note implements Closeable {
    private final Path file;
    private final FileChannel channel;
    private final FileLock starting;

    private Note(Path file, FileChannel channel, FileLock starting) {
      this.file = file;
      this.channel = channel;
      this.starting = starting;
    }

    /** Releases the commands that wait for the server to start. */
    public void ready() throws IOException {
      starting.release();
    }

    @Override
    public void close() throws IOException {
      try (channel) {
        Files.deleteIfExists(file);
      }
    }
  }
}
