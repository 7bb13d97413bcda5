package dev.holdfast;

import dev.holdfast.internal.client.StoreOpener;
import dev.holdfast.internal.client.instances.ObjectState;
import java.net.URI;
import java.nio.file.Path;
import java.time.Instant;
import java.util.List;
import java.util.function.Consumer;
import java.util.function.Function;
import org.jspecify.annotations.Nullable;

/**
 * A store of plain Java objects. Thread-safe: open one store, and share it.
 *
 * <p>Each thread has its own instances. They stay valid from one {@link #read} or {@link #write} to
 * the next on that thread, and can be read, but not changed, in between.
 *
 * <p>Programs do not implement this interface. Later releases add methods, whose default bodies
 * only keep an older test double compiling.
 */
public interface Holdfast extends AutoCloseable {
  /** Opens or creates the store in a directory. Only one process at a time can open it. */
  static Holdfast open(Path directory) {
    return open(directory, Options.defaults());
  }

  static Holdfast open(Path directory, Options options) {
    return StoreOpener.open(directory, options);
  }

  /**
   * Restores the backup of an embedded store or of a server's service, as a store for {@link
   * #open}. The store is made completely or not at all.
   *
   * @param directory must be missing or empty
   */
  static void restore(Path backup, Path directory) {
    StoreOpener.restore(backup, directory);
  }

  /**
   * Copies the readable parts of a damaged store, which must be closed, into a new store.
   *
   * @param directory must be missing or empty
   * @return descriptions of the parts that could not be read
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
   * Connects to a cluster, given the service's URL on each node. Any working node will serve. Given
   * a relay's URL and then its owner's, the store moves to the owner when the relay leaves.
   */
  static Holdfast connect(List<URI> service, String token, Options options) {
    return StoreOpener.connect(service, token, options);
  }

  /**
   * Like {@link #connect}, but keeps a copy in a local directory, so that the store also works
   * offline. Only one process at a time can use the directory.
   */
  static Replica replica(URI service, String token, Path directory) {
    return replica(service, token, directory, Options.defaults());
  }

  static Replica replica(URI service, String token, Path directory, Options options) {
    return replica(List.of(service), token, directory, options);
  }

  /**
   * Opens a replica of a cluster's service, given the service's URL on each node, or of a relay and
   * its owner.
   */
  static Replica replica(List<URI> service, String token, Path directory, Options options) {
    return StoreOpener.replica(service, token, directory, options);
  }

  /**
   * Loads all stored fields of a persistent object, for a tool that reads or sets them by
   * reflection. They may be unloaded again as soon as the program uses other objects, so the tool
   * should call this before each field. Any other argument is left alone.
   *
   * @return the argument
   */
  static <T extends @Nullable Object> T fill(T object) {
    ObjectState.fill(object);
    return object;
  }

  /**
   * Runs work on one snapshot. The work cannot change stored objects. It runs again if the snapshot
   * is lost midway, as when the server restarts.
   */
  <T extends @Nullable Object> T read(Function<? super Workspace, T> work);

  /**
   * Runs work on one snapshot and commits all its changes, serializably. After a conflict the work
   * is rolled back and runs again, so it should have no other effects. If the work throws, it is
   * rolled back. A {@code write} inside another on the same thread joins the outer transaction.
   */
  void write(Consumer<? super Workspace> work);

  /** Like {@link #write}, but returns the work's result. */
  <T extends @Nullable Object> T writeAndGet(Function<? super Workspace, T> work);

  /**
   * Runs work once on the state that a commit left. The work gets instances of its own, which
   * cannot be changed, and which show that state also afterwards. It may run inside a {@link #read}
   * or {@link #write}. The present can take over their values and blobs, but cannot link them.
   *
   * @throws NotKeptException if the store does not keep that state
   */
  default <T extends @Nullable Object> T readAsOf(long seq, Function<? super Workspace, T> work) {
    throw new UnsupportedOperationException();
  }

  /** Like {@link #readAsOf(long, Function)}, for the last commit at or before a time. */
  default <T extends @Nullable Object> T readAsOf(
      Instant time, Function<? super Workspace, T> work) {
    throw new UnsupportedOperationException();
  }

  /** Like {@link #readAsOf(long, Function)}, for the state that a {@link CommitLog#tag} keeps. */
  default <T extends @Nullable Object> T readAsOf(String tag, Function<? super Workspace, T> work) {
    throw new UnsupportedOperationException();
  }

  /** The store's history: who changed what, a feed of all commits, tags and erasure. */
  default CommitLog commits() {
    throw new UnsupportedOperationException();
  }

  /**
   * Commits the opposite of a commit, and leaves later changes to other values alone. It commits by
   * itself, so it is refused inside {@link #read} and {@link #write}. A replica pushes its waiting
   * commits, has the server undo, and pulls.
   *
   * @return the number of the new commit, which can be undone in turn
   * @throws ConflictException if later commits have changed the same values; no retry helps
   * @throws DuplicateException if a member would get back a unique key that another has now
   * @throws NotKeptException if the commit is not kept
   */
  default long undo(long seq) {
    throw new UnsupportedOperationException();
  }

  /** Like {@link #undo(long)}, and gives the new commit a {@linkplain Workspace#note note}. */
  default long undo(long seq, String note) {
    throw new UnsupportedOperationException();
  }

  /** Opens a workspace with its own instances, which commits when told to. The caller closes it. */
  Workspace workspace();

  /**
   * Runs each {@linkplain Options#withMigration migration} for the objects that the roots reach and
   * that still need it. It commits in batches, so others can go on writing, and the next call goes
   * on where an interrupted one stopped. A replica refuses this.
   *
   * @return how often a step ran and was committed
   * @throws HoldfastException if a step failed for an object, which it names and leaves as it was
   */
  default long migrate() {
    return migrate(progress -> {});
  }

  /** Like {@link #migrate()}, and calls a listener on this thread after each batch. */
  default long migrate(Consumer<MigrationStep.Progress> listener) {
    throw new UnsupportedOperationException();
  }

  /**
   * Calls {@link #migrate} on a background thread, now and after each change, until the result or
   * the store is closed. So it reaches what older programs write later. It logs failures as
   * warnings, and tries again.
   */
  default Subscription keepMigrating() {
    throw new UnsupportedOperationException();
  }

  /**
   * The least {@linkplain Options#withModelVersion model version} that a program must have to
   * commit, or 0. A replica asks its server.
   */
  default int leastModelVersion() {
    throw new UnsupportedOperationException();
  }

  /**
   * Makes the service refuse the commits of programs with a lower model version, from now on. On a
   * server this needs an admin's token.
   *
   * @param version at most this program's own
   * @throws OutdatedException if the service already demands more than this program has
   */
  default void demandModelVersion(int version) {
    throw new UnsupportedOperationException();
  }

  /**
   * Collects garbage now, and returns the number of objects reclaimed. On a server this needs an
   * admin's token. A replica collects only its own copy.
   */
  long collectGarbage();

  /**
   * Backs up an embedded store as of one commit, while other threads go on. The file is written
   * whole or not at all, and gzipped if its name ends in {@code .gz}. A server can restore it too.
   */
  default void backUp(Path file) {
    throw notEmbedded();
  }

  /** Like {@link #backUp}, but writes the objects that the roots reach as a graph file. */
  default void export(Path file) {
    throw notEmbedded();
  }

  /** Checks the checksums and references of an embedded store, and returns the problems found. */
  default List<String> verify() {
    throw notEmbedded();
  }

  /**
   * Makes a replica push its commits, pull the commits of others and fetch the pinned objects, and
   * waits until that is done. Other stores do nothing.
   *
   * @throws UnavailableException if the server is out of reach; the commits keep waiting
   */
  void sync();

  /** The properties and events of this store's {@link Policy}. */
  PolicyContext context();

  /**
   * Rolls back uncommitted changes and releases all objects. Closing twice is harmless.
   *
   * @throws HoldfastException after closing, if an array or a similar value was changed outside any
   *     {@link #write} and no commit has stored the change
   */
  @Override
  void close();

  private static HoldfastException notEmbedded() {
    return new HoldfastException(
        "only an embedded store can do this; for a server's service, use the holdfast command");
  }
}
