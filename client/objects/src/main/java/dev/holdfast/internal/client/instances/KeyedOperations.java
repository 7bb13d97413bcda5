package dev.holdfast.internal.client.instances;

import dev.holdfast.ConflictException;
import dev.holdfast.internal.client.lending.Loan;
import dev.holdfast.internal.client.mapping.FieldMapping;
import dev.holdfast.internal.client.mapping.codec.ValueCodec;
import dev.holdfast.internal.client.session.PeerIds;
import dev.holdfast.internal.client.tracking.FieldBinding;
import dev.holdfast.internal.engine.format.FieldDeltas;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.object.ObjectVersion;
import java.util.ArrayList;
import java.util.List;
import java.util.Map;
import java.util.Objects;
import java.util.concurrent.ConcurrentHashMap;
import java.util.function.Supplier;
import java.util.stream.Stream;
import org.jspecify.annotations.Nullable;

/**
 * The look-ups and insertions by key that a write has made in persistent maps and sets. Every
 * insertion writes its tree's root, so any two would conflict. Instead, the commit repeats the
 * operations on the latest tree, and goes on if each gives the result that the program saw.
 *
 * <p>Only the thread of the write may use this class, except for {@link #noteUse}.
 */
public final class KeyedOperations {
  private static final int MOST_OPERATIONS = 1_000;

  private record Operation(Supplier<? extends @Nullable Object> call, @Nullable Object result) {}

  /** The operations on one tree. */
  private static final class Log {
    final ObjectState root;

    final TreeNode rootNode;

    final List<Operation> operations = new ArrayList<>();

    /** The nodes that the transaction depends on only because of these operations. */
    final IdSet nodes = new IdSet();

    volatile boolean isComplete = true;

    Log(ObjectState root) {
      this.root = root;
      this.rootNode = (TreeNode) Objects.requireNonNull(root.get());
    }
  }

  private final ObjectSpace space;
  private final Map<ObjectState, Log> logs = new ConcurrentHashMap<>();
  private @Nullable Log running;
  private @Nullable Thread runner;
  private boolean isRepeating;
  private int count;

  KeyedOperations(ObjectSpace space) {
    this.space = space;
  }

  /** Runs an operation on a tree. If {@code isLogged}, a repetition includes the operation. */
  <T extends @Nullable Object> T run(ObjectState root, Supplier<T> operation, boolean isLogged) {
    if (root.id < 0
        || !space.loans().isWrittenHere()
        || PeerIds.isInPeer(root.id)
        || (count >= MOST_OPERATIONS && isLogged && !isRepeating)
        || running != null) {
      return operation.get();
    }
    Log log = logs.computeIfAbsent(root, Log::new);
    running = log;
    runner = Thread.currentThread();
    try {
      T result = operation.get();
      if (isLogged && !isRepeating) {
        count++;
        log.operations.add(new Operation(() -> run(root, operation, true), result));
      }
      return result;
    } catch (RuntimeException | Error e) {
      log.isComplete = false;
      throw e;
    } finally {
      running = null;
      runner = null;
    }
  }

  void noteUse(ObjectState root) {
    if (logs.isEmpty()) {
      return;
    }
    Log current = runner == Thread.currentThread() ? running : null;
    if (current == null || current.root != root) {
      // If a comparator uses this tree during an operation on another, their nodes get mixed up.
      Stream.of(current, logs.get(root))
          .filter(Objects::nonNull)
          .forEach(log -> log.isComplete = false);
    }
  }

  /** Notes that the transaction is about to depend on a node for the first time. */
  void noteFirstRead(ObjectState state) {
    if (running != null && runner == Thread.currentThread()) {
      running.nodes.add(state.id);
    }
  }

  void clear() {
    logs.clear();
    count = 0;
  }

  /** Returns the lowest id of a changed root whose operations can be repeated, or 0 if none. */
  public long writtenRoot() {
    return repeatable().filter(log -> log.root.dirty).mapToLong(log -> log.root.id).min().orElse(0);
  }

  /** Whether another commit of this program is known to have changed one of the trees. */
  public boolean isOutdated() {
    return repeatable().anyMatch(log -> space.session().knowsLater(log.root.id, log.root.version));
  }

  /** Whether repeating the operations would get around a conflict on these objects. */
  public boolean covers(List<ObjectVersion> conflicts) {
    List<Log> all = repeatable().toList();
    return !conflicts.isEmpty()
        && conflicts.stream()
            .allMatch(it -> all.stream().anyMatch(log -> log.nodes.contains(it.id())));
  }

  /**
   * Takes the operations back, and repeats them on a new snapshot.
   *
   * @throws ConflictException if that fails in any way; then the transaction must be rolled back
   */
  public void repeat() {
    List<Log> all = repeatable().toList();
    isRepeating = true;
    try {
      all.forEach(this::takeBack);
      for (Log log : all) {
        for (Operation operation : log.operations) {
          if (!isSame(operation.call().get(), operation.result())) {
            throw new ConflictException(
                "someone else has changed a key of a persistent collection that this transaction used",
                null);
          }
        }
      }
    } catch (ConflictException e) {
      throw e;
    } catch (RuntimeException e) {
      throw new ConflictException(
          "someone else has changed a persistent collection that this transaction used", e);
    } finally {
      isRepeating = false;
    }
  }

  private Stream<Log> repeatable() {
    return logs.values().stream()
        .filter(log -> log.isComplete && log.nodes.contains(log.root.id) && hasNoOtherChanges(log));
  }

  /** A value in a leaf can be changed in place, and taking the leaf back would drop that change. */
  private boolean hasNoOtherChanges(Log log) {
    // Loop by index: asking a node for its collection may use objects, and so grow the list.
    for (int i = 0; i < space.changed().objects().size(); i++) {
      if (space.changed().objects().get(i) instanceof TreeNode node) {
        ObjectState state = ObjectState.require(node);
        if (log.nodes.contains(state.id)
            ? mayHaveChangedEntry(state)
            : node.collection() == log.rootNode.collection()) {
          return false;
        }
      }
    }
    return true;
  }

  private boolean mayHaveChangedEntry(ObjectState node) {
    for (FieldMapping field : node.mapping.fields()) {
      FieldBinding binding = node.binding(field);
      Loan loan = space.loans().find(node.id, field);
      if ((binding != null && binding.collections().size() > 1)
          || (loan != null && space.loans().hasChanged(loan))) {
        return true;
      }
    }
    return false;
  }

  private void takeBack(Log log) {
    space.changed().objects().removeIf(it -> log.nodes.contains(ObjectState.require(it).id));
    log.nodes.forEach(
        id -> {
          ObjectState state = space.stateOf(id);
          if (state != null) {
            space.loader().invalidate(state);
          }
        });
    log.rootNode.finish();
    space.reads().moveOnWithout(log.nodes);
    log.nodes.clear();
  }

  /** Compares stored forms, since a value's own equals may look at only a part of the value. */
  private boolean isSame(@Nullable Object result, @Nullable Object before) {
    ValueCodec codec = space.mapping().codec(Object.class);
    StoredValueComparison references = space.comparison();
    return result == before
        || FieldDeltas.isSame(codec.encode(result, references), codec.encode(before, references));
  }
}
