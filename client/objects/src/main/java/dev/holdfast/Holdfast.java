package dev.holdfast;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.client.instances.ObjectState;
import java.net.URI;
import java.nio.file.Path;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A store of plain Java objects. Thread-safe: open one, and share it.
 *
 * <p>Each thread has its own instances. They stay valid from one {@link #read} or {@link #write} to
 * the next on that thread, and can be read, but not changed, in between.
 *
 * <p>Programs do not implement this interface; later releases add methods.
 */
public interface Holdfast extends AutoCloseable {
  /** Opens the store in a directory, or creates it. One process at a time can. */
  static Holdfast open(Path directory) {
    return open(directory, Options.defaults());
  }

  static Holdfast open(Path directory, Options options) {
    return StoreOpener.open(directory, options);
  }

  /**
   * Makes a store for {@link #open} from the backup of an embedded store or of a server's service,
   * whole or not at all.
   *
   * @param directory must be missing or empty
   */
  static void restore(Path backup, Path directory) {
    StoreOpener.restore(backup, directory);
  }

  /**
   * Copies all that is readable of a damaged store, which must be closed, into a new one.
   *
   * @param directory must be missing or empty
   * @return what could not be read
   */
  static List<String> salvage(Path damaged, Path directory) {
    return StoreOpener.salvage(damaged, directory);
  }

  /**
   * Connects to a server's service.
   *
   * @param service such as {@code http://127.0.0.1:8080/api/v1/services/campus}
   */
  static Holdfast connect(URI service, String token) {
    return connect(service, token, Options.defaults());
  }

  static Holdfast connect(URI service, String token, Options options) {
    return connect(List.of(service), token, options);
  }

  /**
   * Connects to a service by its URL on each node of a cluster, and goes on through any that works.
   */
  static Holdfast connect(List<URI> service, String token, Options options) {
    return StoreOpener.connect(service, token, options);
  }

  /**
   * As {@link #connect}, but on a copy in a local directory, so that it works offline too. One
   * process at a time can use the directory.
   */
  static Replica replica(URI service, String token, Path directory) {
    return replica(service, token, directory, Options.defaults());
  }

  static Replica replica(URI service, String token, Path directory, Options options) {
    return replica(List.of(service), token, directory, options);
  }

  /** As above, with the service's URL on each node of a cluster. */
  static Replica replica(List<URI> service, String token, Path directory, Options options) {
    return StoreOpener.replica(service, token, directory, options);
  }

  /**
   * Loads all the stored fields of a persistent object, for a tool that reads or sets them by
   * reflection. They may be unloaded again as soon as the program uses other objects, so the tool
   * should call this before each field. It does nothing with any other value.
   *
   * @return its argument
   */
  static <T extends @Nullable Object> T fill(T object) {
    ObjectState.fill(object);
    return object;
  }

  /**
   * Runs work on one snapshot. It cannot change stored objects. It runs again if the snapshot is
   * lost midway, as when the server restarts.
   */
  <T extends @Nullable Object> T read(Function<? super Workspace, T> work);

  /**
   * Runs work on one snapshot and commits all that it changed, serializably. After a conflict it is
   * rolled back and runs again, so it should have no other effects. If it throws, it is rolled
   * back. Inside another {@code write} on this thread, it is a part of that one.
   */
  void write(Consumer<? super Workspace> work);

  /** As {@link #write}, for work that has a result. */
  <T extends @Nullable Object> T writeAndGet(Function<? super Workspace, T> work);

  /** Opens a workspace with its own instances, which commits when told to. The caller closes it. */
  Workspace workspace();

  /**
   * Collects garbage now, rather than when the store gets to it, and returns how many objects went.
   * On a server it takes an admin's token. A replica collects its own copy.
   */
  long collectGarbage();

  /**
   * Writes an embedded store as of one commit, while other threads go on. The file is written whole
   * or not at all, and gzipped if its name ends in {@code .gz}. A server can restore it too.
   */
  default void backUp(Path file) {
    throw notEmbedded();
  }

  /** As {@link #backUp}, but writes what the roots reach as a graph file. */
  default void export(Path file) {
    throw notEmbedded();
  }

  /** Checks the checksums and references of an embedded store, and returns what is wrong. */
  default List<String> verify() {
    throw notEmbedded();
  }

  /**
   * Has a replica push its commits, pull those of others and fetch what is pinned, and returns when
   * that is done. Other stores have nothing to do.
   *
   * @throws UnavailableException if the server is out of reach; the commits keep waiting
   */
  void sync();

  /** The properties and events of its {@link Policy}. */
  PolicyContext context();

  /**
   * Rolls back what is not committed, and lets go of all objects. It may be repeated.
   *
   * @throws HoldfastException once it is closed, if an array or the like was changed outside any
   *     {@link #write}, and no commit has stored that
   */
  @Override
  void close();

  private static HoldfastException notEmbedded() {
    return new HoldfastException(
        "only an embedded store can do this; for a server's service, use the holdfast command");
  }
}
