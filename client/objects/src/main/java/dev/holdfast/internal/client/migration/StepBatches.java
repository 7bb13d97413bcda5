package dev.holdfast.internal.client.migration;

import dev.holdfast.ConflictException;
import dev.holdfast.HoldfastException;
import dev.holdfast.MappingException;
import dev.holdfast.MigrationStep;
import dev.holdfast.ObjectGoneException;
import dev.holdfast.Workspace;
import dev.holdfast.internal.client.cache.FetchedRecords;
import dev.holdfast.internal.client.failure.Backoff;
import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.client.instances.ObjectSpace;
import dev.holdfast.internal.client.instances.ObjectState;
import dev.holdfast.internal.client.session.MigrationMark;
import dev.holdfast.internal.client.session.MigrationMarks;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.Limits;
import dev.holdfast.runtime.Enhanced;
import java.time.Duration;
import java.util.ArrayList;
import java.util.Arrays;
import java.util.List;
import java.util.function.Consumer;
import org.jspecify.annotations.Nullable;

/**
 * Runs one migration for some objects, with a commit for each batch. A batch that conflicts or
 * fails is halved, so it gets past busy writers, and ends up with the object that is to blame. Not
 * thread-safe.
 */
final class StepBatches {
  private static final int MOST_OBJECTS = 512;

  /** A step that fails this often is broken, rather than some of the objects. */
  private static final int MOST_FAILURES = 100;

  private final Migrator migrator;
  private final Migrator.Host host;
  private final ObjectSpace space;
  private final MigrationMark mark;
  private final MigrationMarks marks;
  private long steps;
  private int conflictsInARow;
  private boolean hasStepThrown;
  private int failures;
  private @Nullable RuntimeException firstFailure;
  private long firstFailedId;

  StepBatches(Migrator migrator, Migrator.Host host, MigrationMark mark) {
    this.migrator = migrator;
    this.host = host;
    this.space = host.space();
    this.mark = mark;
    this.marks = space.session().marks();
  }

  /** Empties the set, and returns for how many of its objects the step ran. */
  long run(IdSet ids, Consumer<MigrationStep.Progress> listener) {
    long total = ids.size();
    int size = MOST_OBJECTS;
    while (!ids.isEmpty() && failures < MOST_FAILURES) {
      if (Thread.currentThread().isInterrupted()) {
        throw new HoldfastException(
            mark.migration() + " was interrupted; migrate() goes on with it");
      }
      long[] batch = ids.first(size);
      if (isDone(batch)) {
        ids.take(batch.length);
        size = Math.min(2 * size, MOST_OBJECTS);
        listener.accept(
            new MigrationStep.Progress(mark.migration().name(), total - ids.size(), total));
      } else {
        size = Math.max(batch.length / 2, 1);
      }
    }
    if (firstFailure != null) {
      throw new HoldfastException(
          "%s failed for object %d, a %s%s, and left it as it was; correct the step and migrate again: %s"
              .formatted(
                  mark.migration(),
                  firstFailedId,
                  mark.migration().type().getName(),
                  failures == 1 ? "" : " (and for " + (failures - 1) + " more)",
                  firstFailure),
          firstFailure);
    }
    return steps;
  }

  /** Returns false if the objects must be tried again. */
  private boolean isDone(long[] batch) {
    List<Object> stepped = new ArrayList<>();
    hasStepThrown = false;
    try {
      host.commitOnce().accept(workspace -> stepAll(workspace, batch, stepped));
      steps += stepped.size();
      conflictsInARow = 0;
      return true;
    } catch (ConflictException e) {
      // The earlier steps commit the same instances, and must not give them this step's mark.
      stepped.forEach(marks::forget);
      afterConflict(e);
      return false;
    } catch (RuntimeException e) {
      space.session().checkOpen();
      if (!isAboutAnObject(e)) {
        throw e;
      }
      if (batch.length == 1 && failures++ == 0) {
        firstFailure = e;
        firstFailedId = batch[0];
      }
      return batch.length == 1;
    } finally {
      stepped.forEach(marks::forget);
    }
  }

  private void afterConflict(ConflictException conflict) {
    // The halvings do not count, since the program may allow a write only one attempt.
    int halvings = Integer.numberOfTrailingZeros(MOST_OBJECTS);
    if (++conflictsInARow - halvings >= space.session().options().attempts()) {
      throw new ConflictException(
          "%s gave up after %d conflicts in a row; migrate() goes on with it: %s"
              .formatted(mark.migration(), conflictsInARow, conflict.getMessage()),
          conflict);
    }
    if (!migrator.catchUp(host, conflict)) {
      new Backoff(Duration.ofMillis(Math.min(conflictsInARow, 50)), Duration.ZERO).pause();
    }
  }

  private void stepAll(Workspace workspace, long[] batch, List<Object> stepped) {
    space.locked(() -> fetchTogether(batch));
    try {
      for (long id : batch) {
        Object object = workspace.find(id, mark.migration().type());
        MigrationMark.Need need =
            object == null
                ? MigrationMark.Need.NOTHING
                : space.locked(() -> mark.needOf(space.read(id)));
        if (object != null && need != MigrationMark.Need.NOTHING) {
          // The commit must add the mark even if the step changes nothing.
          ObjectState.require(object).spring((Enhanced) object, Enhanced.WRITE);
          stepped.add(object);
          marks.noteStepped(object, mark);
          apply(mark.migration(), object, need);
        }
      }
    } catch (RuntimeException e) {
      requireEarlierSteps();
      hasStepThrown = true;
      throw e;
    }
    requireEarlierSteps();
  }

  private void requireEarlierSteps() {
    if (mark.position() > 0) {
      migrator.requireMigrated(space, mark.position());
    }
  }

  /** Returns false if an object is gone. The others are then fetched when they are needed. */
  private boolean fetchTogether(long[] batch) {
    try {
      // This opens the snapshot.
      space.peek(batch[0]);
      List<Long> missing =
          Arrays.stream(batch).filter(id -> space.reads().find(id) == null).boxed().toList();
      if (!missing.isEmpty()) {
        long mostBytes = Math.min(space.session().options().memoryBytes() / 16, Limits.FETCH_BYTES);
        space
            .reads()
            .fetch(
                FetchRequest.of(missing).withLimitBytes((int) mostBytes),
                FetchedRecords.Use.UNKNOWN);
      }
      return true;
    } catch (ObjectGoneException e) {
      return false;
    } catch (StoreException e) {
      if (e.code() != ErrorCode.NOT_FOUND) {
        throw ClientFailures.translate(e);
      }
      return false;
    }
  }

  private static <T> void apply(
      MigrationStep<T> migration, Object object, MigrationMark.Need need) {
    Consumer<? super T> action =
        need == MigrationMark.Need.STEP
            ? migration.action()
            : migration.conversion().orElseThrow().settle();
    action.accept(migration.type().cast(object));
  }

  /** Any other failure must reach the caller, although a smaller batch might succeed. */
  private boolean isAboutAnObject(RuntimeException failure) {
    if (failure.getCause() instanceof StoreException cause) {
      return cause.code() == ErrorCode.INVALID || cause.code() == ErrorCode.TOO_LARGE;
    }
    return hasStepThrown || failure instanceof MappingException;
  }
}
