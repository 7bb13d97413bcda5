package dev.holdfast.internal.client.migration;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.MigrationStep;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.mapping.Mapping;
import dev.holdfast.internal.client.session.MigrationMark;
import dev.holdfast.internal.client.session.ReachedObjects;
import dev.holdfast.internal.client.session.Session;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.engine.format.PackedObject;
import java.util.Map;
import java.util.concurrent.CompletableFuture;
import java.util.function.Consumer;

/** Runs one store's migrations. Thread-safe, but each workspace belongs to its caller. */
public final class Migrator {
  /**
   * A workspace that has no changes, and runs the batches.
   *
   * @param commitOnce runs work in a transaction of its own, and commits, or rolls back and throws
   */
  public record Host(ObjectSpace space, Consumer<Consumer<Workspace>> commitOnce) {}

  /** The cause of a conflict with the migrations that a transaction's objects still need. */
  private static final class NotMigrated extends RuntimeException {
    private final transient DueObjects due;

    NotMigrated(DueObjects due) {
      super("the objects are not migrated", null, false, false);
      this.due = due;
    }
  }

  private final Session session;
  private final MigratedTypes types;

  /** Guarded by this. Once a run has succeeded, no object that it has visited needs a step. */
  private ReachedObjects reached;

  /** Refuses a migration that does not fit its class. */
  public Migrator(Session session, Mapping mapping) {
    this.session = session;
    this.types = new MigratedTypes(session, mapping);
    this.reached = new ReachedObjects(session);
  }

  /** Migrates all that the roots reach, and returns how often a step ran. */
  public synchronized long migrate(Host host, Consumer<MigrationStep.Progress> listener) {
    requireServer();
    if (session.marks().all().isEmpty()) {
      return 0;
    }
    try {
      DueObjects due = new DueObjects();
      ClientFailures.translating(
          () -> {
            reached.walk(record -> due.check(record, types.of(record.type())));
            return true;
          });
      return run(host, due, listener);
    } catch (RuntimeException | Error e) {
      // The next run must find the remaining objects again, unless they are unlinked by then.
      reached = new ReachedObjects(session);
      throw e;
    }
  }

  /** Whether a write must call {@link #requireMigrated}. A replica's commit has its own check. */
  public boolean guardsWrites() {
    return !session.marks().all().isEmpty() && !session.numbering().isReplica();
  }

  /**
   * Throws a conflict if the transaction has used an object that needs a step, since it would mix
   * two meanings of the object's fields. Roll back then, and call {@link #catchUp}.
   */
  public void requireMigrated(ObjectSpace space) {
    requireMigrated(space, session.marks().all().size());
  }

  /** Migrates the objects that caused a conflict. Returns false if it had another cause. */
  public boolean catchUp(Host host, ConflictException conflict) {
    if (conflict.getCause() instanceof NotMigrated cause) {
      run(host, cause.due, progress -> {});
      return true;
    }
    return false;
  }

  /** Considers only the migrations before a position. */
  void requireMigrated(ObjectSpace space, int end) {
    DueObjects due = new DueObjects();
    space.locked(
        () -> {
          IdSet used = new IdSet();
          space.reads().forEachRead(read -> used.add(read.id()));
          // A refresh forgets that a changed object was read.
          space.changed().objects().forEach(object -> used.add(ObjectState.require(object).id()));
          used.forEach(id -> check(space, id, due));
          return true;
        });
    due.byMark().keySet().removeIf(mark -> mark.position() >= end);
    if (!due.isEmpty()) {
      Map.Entry<MigrationMark, IdSet> first = due.byMark().firstEntry();
      throw new ConflictException(
          ("the transaction used object %d before %s had run for it; try again, and call"
                  + " migrate() first to avoid this")
              .formatted(first.getValue().next(0), first.getKey().migration()),
          new NotMigrated(due));
    }
  }

  void requireServer() {
    session.checkOpen();
    if (session.numbering().isReplica()) {
      throw new HoldfastException(
          "a replica cannot migrate, since another could run the same step offline; migrate"
              + " with a store from Holdfast.connect, and then sync");
    }
  }

  synchronized CompletableFuture<?> nextChange() {
    return reached.nextChange();
  }

  private void check(ObjectSpace space, long id, DueObjects due) {
    ObjectState state = space.stateOf(id);
    if (state == null || !session.marks().of(state.mapping().type()).isEmpty()) {
      PackedObject known = state == null ? null : state.record();
      PackedObject record = known != null ? known : space.peek(id);
      due.check(record, types.of(record.type()));
    }
  }

  private long run(Host host, DueObjects due, Consumer<MigrationStep.Progress> listener) {
    long steps = 0;
    for (Map.Entry<MigrationMark, IdSet> each : due.byMark().entrySet()) {
      steps += new StepBatches(this, host, each.getKey()).run(each.getValue(), listener);
    }
    return steps;
  }
}
