package dev.holdfast.internal.client.session;

import dev.holdfast.internal.client.failure.ClientFailures;
import dev.holdfast.internal.engine.format.IdSet;
import dev.holdfast.internal.store.commit.ChangeSet;
import dev.holdfast.internal.store.commit.CommitConflictException;
import dev.holdfast.internal.store.commit.CommitResult;
import dev.holdfast.internal.store.commit.Condition;
import dev.holdfast.internal.store.commit.Update;
import dev.holdfast.internal.store.error.CommitInDoubtException;
import dev.holdfast.internal.store.error.ErrorCode;
import dev.holdfast.internal.store.error.StoreException;
import dev.holdfast.internal.store.fetch.FetchRequest;
import dev.holdfast.internal.store.object.StoredObject;
import dev.holdfast.internal.store.query.IndexDefinition;
import dev.holdfast.internal.store.query.SetStatus;
import dev.holdfast.store.Value;
import java.util.EnumSet;
import java.util.HashMap;
import java.util.List;
import java.util.Map;
import java.util.OptionalInt;
import java.util.Set;
import java.util.concurrent.TimeUnit;
import java.util.function.Function;
import java.util.function.Supplier;

/**
 * Gives each stored indexed set the indexes that the program declares, at the set's first use after
 * the store was opened, and warns of a unique index that has failed. It commits on its own, so it
 * conflicts with no transaction, and no failure of it fails one. Thread-safe.
 */
public final class IndexUpdates {
  private static final System.Logger LOG = System.getLogger(IndexUpdates.class.getName());
  private static final long PAUSE_NANOS = TimeUnit.SECONDS.toNanos(1);
  private static final int MOST_CONFLICTS = 3;

  /** A set to look at again, once the pause since the last look is over. */
  private record Unfinished(boolean isUpdated, long sinceNanos) {}

  private final Session session;

  // Guarded by this.
  private final IdSet finished = new IdSet();
  private final Map<Long, Unfinished> unfinished = new HashMap<>();

  IndexUpdates(Session session) {
    this.session = session;
  }

  /** Whether nothing is left to do for a set. */
  public synchronized boolean isFinished(long set) {
    return finished.contains(set);
  }

  /** Notes a set that needs nothing, such as one that this program has created. */
  public synchronized void finish(long set) {
    finished.add(set);
    unfinished.remove(set);
  }

  /** Does what is due for a set. {@code record} may give an outdated version. */
  public void keepUp(
      long set,
      Supplier<StoredObject> record,
      Function<StoredObject, DeclaredIndexes> declaration) {
    Unfinished last;
    synchronized (this) {
      last = unfinished.get(set);
    }
    if (last != null && System.nanoTime() - last.sinceNanos() < PAUSE_NANOS) {
      return;
    }
    StoredObject known = record.get();
    DeclaredIndexes declared = declaration.apply(known);
    boolean isUpdated = last != null && last.isUpdated();
    boolean isFinished;
    try {
      boolean hasUnique = declared.indexes().values().stream().anyMatch(IndexDefinition::unique);
      // A replica checks unique keys itself, and has no index that could fail.
      boolean watches = hasUnique && !session.numbering().isReplica();
      Set<SetStatus.State> states = watches ? warnOfFailures(set) : Set.of();
      boolean startsBuild =
          !isUpdated && update(known, declared, states.contains(SetStatus.State.FAILED));
      isUpdated = true;
      isFinished = !watches || !(startsBuild || states.contains(SetStatus.State.BUILDING));
    } catch (StoreException e) {
      isFinished = !mayPass(e);
      LOG.log(
          isFinished ? System.Logger.Level.WARNING : System.Logger.Level.DEBUG,
          "this program cannot give %s the indexes that it declares: %s"
              .formatted(name(set), e.getMessage()));
    }
    synchronized (this) {
      if (isFinished) {
        finish(set);
      } else {
        unfinished.put(set, new Unfinished(isUpdated, System.nanoTime()));
      }
    }
  }

  /** Returns whether it has updated the set, which also makes a failed index start again. */
  private boolean update(StoredObject known, DeclaredIndexes declared, boolean hasFailed) {
    StoredObject set = known;
    for (int conflicts = 0; ; conflicts++) {
      DeclaredIndexes.Outcome outcome = declared.applyTo(set.fields());
      if (!outcome.kept().isEmpty() && conflicts == 0) {
        LOG.log(
            System.Logger.Level.WARNING,
            "%s keeps the indexes %s, which this program does not declare; a program with a higher Options.withModelVersion drops them"
                .formatted(name(set.id()), outcome.kept()));
      }
      if (!outcome.isChanged() && !hasFailed) {
        return false;
      }
      try {
        commit(set, outcome.fields(), declared.model());
        return true;
      } catch (CommitConflictException e) {
        if (conflicts == MOST_CONFLICTS) {
          throw e;
        }
      } finally {
        session.forget(set.id());
      }
      FetchRequest latest = FetchRequest.of(set.id()).withEpoch(session.seenTerms().guard());
      set = session.service().fetch(latest).objects().get(0);
    }
  }

  private void commit(StoredObject set, Map<String, Value> fields, int model) {
    Condition unchanged = new Condition.Version(set.version());
    ChangeSet changes =
        ChangeSet.builder()
            .update(new Update(set.id(), unchanged, fields, List.of(), Map.of(), Map.of()))
            .epoch(session.seenTerms().guard())
            .provenance(session.provenance(null))
            .build();
    CommitResult result = session.service().commit(changes.withModel(OptionalInt.of(model)));
    session.seenTerms().saw(result.seq());
  }

  /** Returns the states of the set's unique indexes. */
  private Set<SetStatus.State> warnOfFailures(long set) {
    Set<SetStatus.State> states = EnumSet.noneOf(SetStatus.State.class);
    session
        .service()
        .indexes(set)
        .indexes()
        .forEach(
            (name, index) -> {
              if (index.definition().unique()) {
                states.add(index.state());
              }
              if (index.state() == SetStatus.State.FAILED) {
                LOG.log(
                    System.Logger.Level.WARNING,
                    "the index %s of %s has failed, so it serves no query and keeps nothing unique: %s; correct that, and the program's next start builds it again"
                        .formatted(StoreException.quote(name), name(set), index.error()));
              }
            });
    return states;
  }

  private static boolean mayPass(StoreException failure) {
    return ClientFailures.mayPass(failure)
        || failure instanceof CommitInDoubtException
        || failure.code() == ErrorCode.CONFLICT
        || failure.code() == ErrorCode.EXPIRED;
  }

  private String name(long set) {
    return "the indexed set " + session.numbering().shown(set);
  }
}
